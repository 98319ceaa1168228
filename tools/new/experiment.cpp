#include "tools/new/experiment.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "core/parse/read_deck.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"
#include "planning/conditions/drivers.hpp"

namespace dualwake {
namespace {

/// The mean between two z, with each particle counted as so many electrons. The default r is just
/// beside the axis, since a formula may divide by it.
template <class Count>
double mean_electrons(const Deck& deck, double from, double to, Count count, double r = 1e-3) {
  double sum = 0;
  for (const Species& species : deck.species) {
    if (!species.plasma || r > species.plasma->r_max) continue;
    sum += std::invoke(count, species) * species.plasma->density *
           species.plasma->profile->mean(from, to, r);
  }
  return sum;
}

/// Halves its way to the plasma's first z, or with a direction of -1 to its last.
double find_plasma_end(const Deck& deck, int direction) {
  const double far = -direction * 1000 / deck.units.length;
  double outside = far;
  double inside = -far;
  while (std::abs(inside - outside) > 1e-3) {
    const double middle = (inside + outside) / 2;
    const bool is_empty =
        mean_electrons(deck, std::min(far, middle), std::max(far, middle), wake_electrons) == 0;
    (is_empty ? outside : inside) = middle;
  }
  return std::round(outside);
}

void sample_densities(Experiment& experiment) {
  constexpr int kSlices = 2000;
  const double slice = (experiment.end - experiment.start) / kSlices;
  std::vector<double> densities;
  for (int i = 0; i < kSlices && slice > 0; ++i) {
    const double z = experiment.start + i * slice;
    densities.push_back(mean_electrons(experiment.deck, z, z + slice, wake_electrons));
    experiment.peak_density = std::max(experiment.peak_density, densities.back());
  }
  if (experiment.peak_density == 0)
    throw InputError(
        "there is no plasma on the laser's path: its density or its profile is zero on the axis");
  // Thin wings and gaps do not set the wake that matters.
  std::vector<double> dense = densities;
  std::erase_if(dense, [&](double density) { return density < 0.1 * experiment.peak_density; });
  std::ranges::sort(dense);
  experiment.usual_density = dense[dense.size() / 2];
  const auto first = std::ranges::find_if(
      densities, [&](double density) { return density >= 0.999 * experiment.usual_density; });
  experiment.entrance = experiment.start + slice * static_cast<double>(first - densities.begin());
}

void refuse_opaque_plasma(const DraftDeck& draft, const Experiment& experiment) {
  const Laser& laser = experiment.deck.lasers.front();
  const double share = experiment.peak_density / square(laser.wavenumber);
  if (share < 0.25) return;
  std::vector<std::string> keys;
  for (const auto& [kind, key] : {std::pair{"gas", "electron_density"}, {"species", "density"}}) {
    for (const std::string& name : draft.names_with(kind, key))
      keys.push_back(fmt::format("{}.{}.{}", kind, name, key));
  }
  throw InputError(fmt::format(
      "{} makes {:.3g} times the critical density of laser.{}.wavelength; the rules of `new` are "
      "for wakes, below 0.25",
      fmt::join(keys, " with "), share, laser.name));
}

}  // namespace

Deck read_on_any_grid(const DraftDeck& draft, Document& document) {
  toml::table& root = document.root();
  for (const char* numerical : {"frame", "output"}) root.erase(numerical);
  root.insert_or_assign(
      "grid",
      toml::table{{"z_min", 0}, {"z_max", "1 um"}, {"nz", 1000}, {"r_max", "1 m"}, {"nr", 4}});
  root.insert_or_assign("time", toml::table{{"steps", 0}});
  for (const std::string& name : draft.names_in({"laser"})) {
    toml::table* laser = root["laser"][name].as_table();
    if (laser == nullptr) continue;
    laser->insert("center", 0);
    if (!laser->contains("file")) laser->insert("focus", 0);
  }
  return read_deck(document);
}

bool has_ends(const DraftDeck& draft) {
  const auto all_have = [&](const std::string& kind, const std::string& mark) {
    return std::ranges::all_of(draft.names_with(kind, mark), [&](const std::string& name) {
      return draft.has({kind, name, "profile"}) || draft.has({kind, name, "length"});
    });
  };
  return all_have("gas", "mix") && all_have("species", "density") &&
         draft.names_with("profile", "expression").empty();
}

Experiment read_experiment(const DraftDeck& draft) {
  Document document = draft.given();
  // The ramps that have been chosen are part of the plasma.
  for (const std::string& name : draft.names_with("gas", "ramp")) {
    draft.find({"gas", name, "ramp"})->visit([&](const auto& ramp) {
      document.root()["gas"][name].as_table()->insert("ramp", ramp);
    });
  }
  Experiment experiment{.deck = read_on_any_grid(draft, document)};
  const Deck& deck = experiment.deck;
  // The stand-in's cells could not hold a shorter one, and it is surely a slip of the unit.
  if (const Laser& laser = deck.lasers.front(); 2 * kPi / laser.wavenumber < 10)
    throw InputError(
        fmt::format("laser.{}.wavelength is under 10 nm; is its unit right?", laser.name));
  if (has_ends(draft)) {
    experiment.start = find_plasma_end(deck, 1);
    experiment.end = find_plasma_end(deck, -1);
  } else {
    experiment.end = draft.length({"time", "end"}) / deck.units.length;
  }
  sample_densities(experiment);
  refuse_opaque_plasma(draft, experiment);
  return experiment;
}

double ionized_density(const Experiment& experiment, double r_max) {
  constexpr int kSlices = 500;
  constexpr int kRings = 8;
  const double slice = (experiment.end - experiment.start) / kSlices;
  double peak = 0;
  for (int i = 0; i < kSlices; ++i) {
    const double z = experiment.start + i * slice;
    for (int j = 0; j <= kRings; ++j) {
      peak = std::max(peak,
                      mean_electrons(experiment.deck, z, z + slice, &Species::responding_electrons,
                                     std::max(r_max * j / kRings, 1e-3)));
    }
  }
  return peak;
}

}  // namespace dualwake
