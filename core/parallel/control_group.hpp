#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace dualwake {

/// The folders of the control groups, v1 or v2, whose limits on "memory" or "cpu" hold for a
/// process: its own groups, by `process`/cgroup, and their ancestors.
std::vector<std::filesystem::path> control_groups(const std::string& controller,
                                                  const std::filesystem::path& process);

}  // namespace dualwake
