#include "tools/run/setup.hpp"

#include <fmt/format.h>

#include "core/parse/read_deck.hpp"
#include "diagnostics/folder/contents.hpp"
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

void print_warning(const std::string& text) {
  fmt::print(stderr, "dualwake: warning: {}\n", text);
}

}  // namespace dualwake
