#include "tools/run/setup.hpp"

#include <fmt/format.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "core/parse/read_deck.hpp"
#include "core/support/errors.hpp"
#include "diagnostics/checkpoint/older_keys.hpp"
#include "diagnostics/folder/contents.hpp"
#include "planning/checks/checks.hpp"
#include "planning/resolve.hpp"

namespace dualwake {
namespace {

/// Only a stored run has the first order: it goes on with it, and its deck.toml repeats it.
void refuse_first_birth_order(const Document& document, const Deck& deck) {
  if (deck.numerics.birth_order != 1) return;
  std::string heading;
  std::getline(std::ifstream(document.path()), heading);
  if (heading.starts_with(kResolvedMark)) return;
  throw InputError(deck.message("numerics.birth_order",
                                "is no longer a setting; leave it out. A run that began with 1 "
                                "keeps it when it is restarted"));
}

}  // namespace

std::string resolved_text(const Document& document) {
  return fmt::format("{}, with overrides and defaults filled in (format {}).\n\n{}", kResolvedMark,
                     kOutputFormat, document.text());
}

Setup load_setup(const std::string& path, const std::vector<std::string>& overrides, int ranks) {
  Document document = Document::from_file(path, overrides);
  return load_setup(document, ranks);
}

Setup load_setup(Document& document, int ranks, const Physics& stored) {
  if (!stored.empty()) document.older_value = older_values(stored);
  Setup setup;
  setup.deck = read_deck(document);
  if (stored.empty()) refuse_first_birth_order(document, setup.deck);
  setup.plan = resolve(document, setup.deck, ranks, stored);
  setup.memory = forecast_memory(setup.deck, setup.plan);
  setup.physics = physics_of(document.settings, setup.plan);
  setup.warnings = find_warnings(setup.deck, setup.plan);
  setup.resolved = resolved_text(document);
  return setup;
}

Json to_json(const std::vector<Choice>& choices) {
  Json json = Json::object();
  for (const auto& [key, value, reason] : choices)
    json[key] = {{"value", Json::parse(value)}, {"reason", reason}};
  return json;
}

void print_warning(const std::string& text) {
  fmt::print(stderr, "dualwake: warning: {}\n", text);
}

}  // namespace dualwake
