#include "tools/run/setup.hpp"

#include <fmt/format.h>

#include "core/parse/read_deck.hpp"

namespace dualwake {
namespace {

constexpr const char* kGammaKey = "frame.gamma";
constexpr const char* kDopantKey = "frame.dopant_layers";

/// What is left to the program depends on time.end, which a restart may change.
void keep_stored_frame(const Physics& stored, FrameRequest& request) {
  if (stored.empty()) return;
  if (!request.gamma)
    request.gamma = stored.contains(kGammaKey) ? std::stod(stored.at(kGammaKey)) : 1;
  if (!request.dopant_layers && stored.contains(kDopantKey))
    request.dopant_layers = std::stoi(stored.at(kDopantKey));
}

void resolve_frame(const Setup& setup, Document& document) {
  const double gamma = computed_deck(setup.deck, setup.plan).frame.gamma();
  document.settings[kGammaKey] = fmt::format("{:.14g}", gamma);
  toml::table& frame = *document.root()["frame"].as_table();
  if (!frame["gamma"].is_number()) frame.insert_or_assign("gamma", gamma);
  if (!setup.plan.boosted) return;
  const int layers = setup.plan.boosted->dopant_layers;
  document.settings[kDopantKey] = std::to_string(layers);
  if (layers != setup.plan.boosted->usual_dopant_layers) frame.insert("dopant_layers", layers);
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
  Setup setup;
  setup.deck = read_deck(document);
  keep_stored_frame(stored, setup.deck.frame_request);
  setup.plan = plan_run(setup.deck, ranks);
  resolve_frame(setup, document);
  setup.needs = estimate_needs(setup.deck, setup.plan);
  // A restart must keep what "auto" came to.
  document.settings["numerics.symmetry"] = symmetry_name(setup.plan);
  document.settings["solver.axis_inertia"] =
      setup.plan.layout.radial().has_inertia() ? "on" : "off";
  setup.physics = physics_of(document.settings, setup.plan);
  setup.warnings = find_warnings(setup.deck, setup.plan);
  if (!setup.deck.time.dt) document.root()["time"].as_table()->insert("courant", setup.plan.dt);
  // A deck that leaves the step to the program and its resolved text then have the same settings.
  if (!setup.deck.time.dt)
    document.settings["time.courant"] = fmt::format("{:.14g}", setup.plan.dt);
  setup.resolved = resolved_text(document);
  return setup;
}

void print_warning(const std::string& text) {
  fmt::print(stderr, "dualwake: warning: {}\n", text);
}

}  // namespace dualwake
