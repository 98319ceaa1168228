#include "tools/run/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <new>
#include <utility>
#include <vector>

#include "core/support/text.hpp"
#include "diagnostics/common/files.hpp"

namespace dualwake {
namespace {

namespace fs = std::filesystem;

bool has_memory_controller(const std::string& list) {
  return std::ranges::count(split(list, ','), "memory") > 0;
}

/// The lowest limit from a group up to the top of its mount. "max" is no number, and so no limit.
double limit_along(const fs::path& mount, const fs::path& group, const char* file) {
  double lowest = INFINITY;
  for (fs::path part = group;; part = part.parent_path()) {
    if (double limit = 0; std::ifstream(mount / part / file) >> limit)
      lowest = std::min(lowest, limit);
    if (part.empty()) return lowest;
  }
}

/// The limit of one group, wherever its hierarchy is mounted.
double limit_of_group(const fs::path& process, const fs::path& group, bool version2) {
  double lowest = INFINITY;
  std::ifstream mounts(process / "mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    // ID PARENT DEVICE ROOT MOUNT-POINT ... - TYPE SOURCE OPTIONS
    const auto words = split(line, ' ');
    if (words.size() < 10) continue;
    const std::string& type = words[words.size() - 3];
    if (version2 ? type != "cgroup2" : type != "cgroup" || !has_memory_controller(words.back()))
      continue;
    // A container sees its own group as the top of the mount.
    fs::path below = group.lexically_relative(words[3]);
    if (!below.empty() && *below.begin() == "..") below.clear();
    lowest = std::min(lowest, limit_along(replace_all(words[4], "\\040", " "), below,
                                          version2 ? "memory.max" : "memory.limit_in_bytes"));
  }
  return lowest;
}

}  // namespace

double control_group_limit(const fs::path& process) {
  double lowest = INFINITY;
  std::ifstream groups(process / "cgroup");
  for (std::string line; std::getline(groups, line);) {
    // ID:CONTROLLERS:PATH, where v2 has no controllers
    const auto parts = split(line, ':');
    if (parts.size() < 3 || !(parts[1].empty() || has_memory_controller(parts[1]))) continue;
    const std::string group = line.substr(parts[0].size() + parts[1].size() + 2);
    lowest = std::min(lowest, limit_of_group(process, group, parts[1].empty()));
  }
  return lowest;
}

MemoryLimit shared_memory_limit() {
  const double installed =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
  static const double group = control_group_limit();
  if (group < installed) return {group, "the job's control group allows"};
  return {installed, "this machine has"};
}

MemoryLimit process_memory_limit() {
  MemoryLimit lowest{INFINITY, ""};
  for (const auto& [resource, source] :
       {std::pair(RLIMIT_AS, "ulimit -v allows"), std::pair(RLIMIT_DATA, "ulimit -d allows")}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) continue;
    if (const auto bytes = static_cast<double>(limit.rlim_cur); bytes < lowest.bytes)
      lowest = {bytes, source};
  }
  return lowest;
}

bool is_out_of_memory(const std::string& message) {
  return message.find(std::bad_alloc().what()) != std::string::npos;
}

std::string explain_memory(const std::string& message) {
  const std::string text =
      replace_all(message, std::bad_array_new_length().what(), std::bad_alloc().what());
  if (!is_out_of_memory(text)) return message;
  const MemoryLimit limit =
      std::ranges::min(shared_memory_limit(), process_memory_limit(), {}, &MemoryLimit::bytes);
  return replace_all(text, std::bad_alloc().what(),
                     fmt::format("out of memory ({} {}); ask for more memory, or use fewer cells, "
                                 "particles, tracks or threads",
                                 limit.source, byte_text(limit.bytes)));
}

}  // namespace dualwake
