#include "tools/cli/setup.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <fstream>

#include "core/parse/read_deck.hpp"
#include "diagnostics/files.hpp"

namespace dualwake {

std::string resolved_text(const Document& document) {
  return fmt::format("{}, with overrides and defaults filled in (format {}).\n\n{}", kResolvedMark,
                     kOutputFormat, document.text());
}

Setup load_setup(const std::string& path, const std::vector<std::string>& overrides, int ranks) {
  Document document = Document::from_file(path, overrides);
  Setup setup;
  setup.deck = read_deck(document);
  setup.plan = plan_run(setup.deck, ranks);
  setup.needs = estimate_needs(setup.deck, setup.plan);
  setup.physics = physics_of(document.settings, setup.plan);
  setup.warnings = find_warnings(setup.deck, setup.plan);
  if (!setup.deck.time.dt) document.root()["time"].as_table()->insert("courant", setup.plan.dt);
  setup.resolved = resolved_text(document);
  return setup;
}

double available_memory() {
  const double installed =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE));
  double limit = 0;
  return std::ifstream("/sys/fs/cgroup/memory.max") >> limit ? std::min(limit, installed)
                                                             : installed;
}

std::string memory_shortage(const Setup& setup, const Communicator& world) {
  const Needs& needs = setup.needs;
  const double share = 1.0 * world.ranks_on_this_node() / world.size();
  // Gas is counted as if all of it were ionized, which may be far from the case.
  const double least =
      share * (needs.field_bytes + needs.loaded_bytes) + (world.is_root() ? needs.track_bytes : 0);
  if (least < available_memory()) return {};
  return fmt::format(
      "{}: the run needs about {} of memory (fields {}, particles {}, tracks {}), and this machine "
      "has {}; "
      "use fewer cells, particles or tracks, or more nodes",
      setup.deck.file, byte_text(needs.bytes()), byte_text(needs.field_bytes),
      byte_text(needs.particle_bytes), byte_text(needs.track_bytes), byte_text(available_memory()));
}

void print_warning(const std::string& text) {
  fmt::print(stderr, "dualwake: warning: {}\n", text);
}

}  // namespace dualwake
