#include "tools/process/child.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <boost/dll/runtime_symbol_info.hpp>
#include <cerrno>
#include <cstring>

#include "core/parallel/cores.hpp"
#include "core/support/errors.hpp"

namespace dualwake {
namespace {

std::vector<char*> as_argv(std::vector<std::string>& command) {
  std::vector<char*> argv(command.size() + 1, nullptr);
  for (std::size_t i = 0; i < command.size(); ++i) argv[i] = command[i].data();
  return argv;
}

[[noreturn]] void fail_to_start(const std::string& program, int error) {
  throw RunError("cannot start " + program + ": " + std::strerror(error));
}

}  // namespace

std::filesystem::path own_program() {
  return boost::dll::program_location();
}

pid_t start_process(std::vector<std::string> command, const std::filesystem::path& log) {
  release_core_binding();
  posix_spawn_file_actions_t output;
  posix_spawn_file_actions_init(&output);
  posix_spawn_file_actions_addopen(&output, STDOUT_FILENO, log.c_str(),
                                   O_WRONLY | O_CREAT | O_APPEND, 0666);
  posix_spawn_file_actions_adddup2(&output, STDOUT_FILENO, STDERR_FILENO);
  posix_spawnattr_t own_group;
  posix_spawnattr_init(&own_group);
  posix_spawnattr_setflags(&own_group, POSIX_SPAWN_SETPGROUP);
  pid_t process = 0;
  const int error = posix_spawnp(&process, command.front().c_str(), &output, &own_group,
                                 as_argv(command).data(), environ);
  posix_spawnattr_destroy(&own_group);
  posix_spawn_file_actions_destroy(&output);
  if (error != 0) fail_to_start(command.front(), error);
  return process;
}

int exit_status(int wait_status) {
  return WIFEXITED(wait_status) ? WEXITSTATUS(wait_status) : 128 + WTERMSIG(wait_status);
}

int wait_for(pid_t process) {
  int status = 0;
  waitpid(process, &status, 0);
  return exit_status(status);
}

void replace_process(std::vector<std::string> command) {
  release_core_binding();
  execvp(command.front().c_str(), as_argv(command).data());
  fail_to_start(command.front(), errno);
}

}  // namespace dualwake
