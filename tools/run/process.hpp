#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

namespace dualwake {

std::filesystem::path own_program();

/// Starts a command, without a shell, with its output going to `log`. It is in a process group of
/// its own, so that Ctrl-C reaches this process alone, and gets SIGTERM if this process dies.
pid_t start_process(const std::vector<std::string>& command, const std::filesystem::path& log);

/// The exit status, or 128 plus the signal that ended it.
int exit_status(int wait_status);
int wait_for(pid_t process);

/// Returns only if the command cannot be started.
void replace_process(const std::vector<std::string>& command);

}  // namespace dualwake
