#include "tools/run/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <new>
#include <utility>

#include "core/parallel/control_group.hpp"
#include "core/support/text.hpp"
#include "diagnostics/common/files.hpp"

namespace dualwake {

double control_group_limit(const std::filesystem::path& process) {
  double lowest = INFINITY;
  for (const auto& group : control_groups("memory", process)) {
    // Of version 2 and 1. "max" is no number, and so no limit.
    for (const char* file : {"memory.max", "memory.limit_in_bytes"}) {
      if (double limit = 0; std::ifstream(group / file) >> limit) lowest = std::min(lowest, limit);
    }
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
