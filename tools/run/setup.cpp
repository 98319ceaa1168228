#include "tools/run/setup.hpp"

#include <fmt/format.h>

#include "core/parse/read_deck.hpp"
#include "diagnostics/common/files.hpp"
#include "tools/run/memory.hpp"
#include "tools/run/resolve.hpp"

namespace dualwake {

std::string resolved_text(const Document& document) {
  return fmt::format("{}, with overrides and defaults filled in (format {}).\n\n{}", kResolvedMark,
                     kOutputFormat, document.text());
}

Setup load_setup(const std::string& path, const std::vector<std::string>& overrides, int ranks) {
  Document document = Document::from_file(path, overrides);
  return load_setup(document, ranks);
}

Setup load_setup(Document& document, int ranks, const Physics& stored) {
  Setup setup;
  setup.deck = read_deck(document);
  setup.plan = resolve(document, setup.deck, ranks, stored);
  setup.needs = estimate_needs(setup.deck, setup.plan);
  setup.physics = physics_of(document.settings, setup.plan);
  setup.warnings = find_warnings(setup.deck, setup.plan);
  setup.resolved = resolved_text(document);
  return setup;
}

std::string memory_shortage(const Setup& setup, const Communicator& world) {
  const Needs& needs = setup.needs;
  // Gas is counted as if all of it were ionized, which may be far from the case.
  const auto least_of = [&](int ranks) {
    return (needs.field_bytes + needs.loaded_bytes) * ranks / world.size() +
           (world.is_root() ? needs.track_bytes : 0);
  };
  MemoryLimit limit = shared_memory_limit();
  if (least_of(world.ranks_on_this_node()) < limit.bytes) {
    limit = process_memory_limit();
    if (least_of(1) < limit.bytes) return {};
  }
  return fmt::format(
      "{}: the run needs about {} of memory (fields {}, particles {}, tracks {}), and {} {}; use "
      "fewer cells, particles or tracks, or more memory or nodes",
      setup.deck.file, byte_text(needs.bytes()), byte_text(needs.field_bytes),
      byte_text(needs.particle_bytes), byte_text(needs.track_bytes), limit.source,
      byte_text(limit.bytes));
}

void print_warning(const std::string& text) {
  fmt::print(stderr, "dualwake: warning: {}\n", text);
}

}  // namespace dualwake
