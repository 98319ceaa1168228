#include "tools/run/memory.hpp"

#include <fmt/format.h>
#include <malloc.h>
#include <pthread.h>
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

/// A figure of /proc/self/status; 0 if it is not there.
double status_figure(const std::string& key) {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with(key + ":")) return std::stod(line.substr(key.size() + 1));
  }
  return 0;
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

double peak_resident_bytes() {
  // getrusage also counts the process that started this one, up to its exec.
  if (const double kibibytes = status_figure("VmHWM"); kibibytes > 0) return 1024 * kibibytes;
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024.0 * static_cast<double>(usage.ru_maxrss);
}

double reserved_bytes(int threads) {
  std::size_t stack = 0;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_getstacksize(&attributes, &stack);
  pthread_attr_destroy(&attributes);
  // For HDF5, and to align the large arrays to huge pages.
  constexpr double kLater = 24e6;
  return 1024 * status_figure("VmSize") + kLater +
         std::max(threads - status_figure("Threads"), 0.0) * static_cast<double>(stack);
}

void spare_address_space([[maybe_unused]] double needed, [[maybe_unused]] int threads) {
#ifdef __GLIBC__
  constexpr double kArena = 128e6;  // which each thread would reserve
  if (process_memory_limit().bytes > reserved_bytes(threads) + 2 * needed + threads * kArena)
    return;
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_THRESHOLD, 128 * 1024);
#endif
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
