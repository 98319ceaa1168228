// Whether a run fits in memory, before it starts.

#include <fmt/format.h>

#include "core/parallel/threads.hpp"
#include "diagnostics/folder/writing.hpp"
#include "tools/run/memory.hpp"
#include "tools/run/setup.hpp"

namespace dualwake {

std::string memory_shortage(const Setup& setup, const Communicator& world) {
  const MemoryForecast& memory = setup.memory;
  const double ranks = world.size();
  // Ranks share the work evenly, so one may have more than its share of the cells or particles.
  const auto data_of = [&](double count) {
    return (memory.field_bytes + memory.particle_bytes) * std::min(1.0, (count + 1) / ranks) +
           count * memory.rank_bytes + (world.is_root() ? memory.output_bytes : 0);
  };
  const double program =
      MemoryForecast::kProgramBytes + (ranks > 1 ? MemoryForecast::kMpiBytes : 0);
  MemoryLimit limit = shared_memory_limit();
  double own = world.ranks_on_this_node() * program;
  double data = data_of(world.ranks_on_this_node());
  if (own + data < limit.bytes) {
    limit = process_memory_limit();
    own = reserved_bytes(thread_count());
    data = data_of(1);
    if (own + data < limit.bytes) return {};
  }
  return fmt::format(
      "{}: the run needs up to {} of memory (fields {}, particles {}, tracks and other outputs {}, "
      "the program and its threads {}), and {} {}; use fewer cells, particles, tracks or threads, "
      "or more memory or nodes",
      setup.deck.file, byte_text(own + data), byte_text(memory.field_bytes),
      byte_text(memory.particle_bytes), byte_text(memory.output_bytes),
      byte_text(own + memory.rank_bytes), limit.source, byte_text(limit.bytes));
}

}  // namespace dualwake
