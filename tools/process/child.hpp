#pragma once

// Other programs, and other copies of this one. No command goes through a shell.

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

namespace dualwake {

std::filesystem::path own_program();

/// Starts a command with its output going to `log`. It is in a process group of its own, so that
/// Ctrl-C reaches this process alone. Throws RunError.
pid_t start_process(std::vector<std::string> command, const std::filesystem::path& log);

/// The exit status, or 128 plus the signal that ended it.
int exit_status(int wait_status);
int wait_for(pid_t process);

/// Becomes the command. Throws RunError.
[[noreturn]] void replace_process(std::vector<std::string> command);

}  // namespace dualwake
