#include "core/parallel/control_group.hpp"

#include <algorithm>
#include <fstream>

#include "core/support/text.hpp"

namespace dualwake {
namespace {

namespace fs = std::filesystem;

bool lists_controller(const std::string& list, const std::string& controller) {
  return std::ranges::count(split(list, ','), controller) > 0;
}

/// Adds a group and its ancestors, wherever their hierarchy is mounted. Version 2 has no
/// controller.
void add_group_folders(const fs::path& process, const fs::path& group,
                       const std::string& controller, std::vector<fs::path>& folders) {
  std::ifstream mounts(process / "mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    // ID PARENT DEVICE ROOT MOUNT-POINT ... - TYPE SOURCE OPTIONS
    const auto words = split(line, ' ');
    if (words.size() < 10) continue;
    const std::string& type = words[words.size() - 3];
    if (controller.empty() ? type != "cgroup2"
                           : type != "cgroup" || !lists_controller(words.back(), controller))
      continue;
    // A container sees its own group as the top of the mount.
    fs::path below = group.lexically_relative(words[3]);
    if (!below.empty() && *below.begin() == "..") below.clear();
    const fs::path mount = replace_all(words[4], "\\040", " ");
    for (; !below.empty(); below = below.parent_path()) folders.push_back(mount / below);
    folders.push_back(mount);
  }
}

}  // namespace

std::vector<fs::path> control_groups(const std::string& controller, const fs::path& process) {
  std::vector<fs::path> folders;
  std::ifstream groups(process / "cgroup");
  for (std::string line; std::getline(groups, line);) {
    // ID:CONTROLLERS:PATH
    const auto parts = split(line, ':');
    if (parts.size() < 3 || !(parts[1].empty() || lists_controller(parts[1], controller))) continue;
    const std::string group = line.substr(parts[0].size() + parts[1].size() + 2);
    add_group_folders(process, group, parts[1].empty() ? "" : controller, folders);
  }
  return folders;
}

}  // namespace dualwake
