#include "tools/run/process.hpp"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include <boost/dll/runtime_symbol_info.hpp>
#include <csignal>
#include <cstring>

#include "core/parallel/cores.hpp"
#include "core/support/errors.hpp"

namespace dualwake {

std::filesystem::path own_program() {
  return boost::dll::program_location();
}

void replace_process(const std::vector<std::string>& command) {
  std::vector<std::string> words = command;
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  release_core_binding();
  execvp(pointers[0], pointers.data());
}

pid_t start_process(const std::vector<std::string>& command, const std::filesystem::path& log) {
  const pid_t process = fork();
  if (process < 0) throw RunError(std::string("cannot start a process: ") + std::strerror(errno));
  if (process > 0) return process;
  setpgid(0, 0);
#ifdef __linux__  // elsewhere, the child of a killed process runs to its end
  prctl(PR_SET_PDEATHSIG, SIGTERM);
#endif
  const int file = open(log.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
  if (file >= 0 && dup2(file, STDOUT_FILENO) >= 0 && dup2(file, STDERR_FILENO) >= 0)
    replace_process(command);
  _exit(127);
}

int exit_status(int wait_status) {
  return WIFEXITED(wait_status) ? WEXITSTATUS(wait_status) : 128 + WTERMSIG(wait_status);
}

int wait_for(pid_t process) {
  int status = 0;
  waitpid(process, &status, 0);
  return exit_status(status);
}

}  // namespace dualwake
