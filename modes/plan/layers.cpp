#include "modes/plan/layers.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace dualwake {
namespace {

/// What gives a beam keeps its layers per laboratory length, until a run has so many.
constexpr double kEnoughLayers = 4000;
/// In a fall of the density that traps.
constexpr double kEnoughInFall = 100;
constexpr double kLayersPerWavelength = 4;

/// Whether a pulse starts inside a plasma. Its electrons then start at rest in the field, and keep
/// a drift that varies as the carrier does.
bool starts_inside(const Laser& laser, const Pulse& pulse, const PlasmaSurvey& survey) {
  for (std::size_t i = 0; i < survey.along_axis.size() && !laser.antenna_z; ++i) {
    const double z = (static_cast<double>(i) + 0.5) * survey.slice;
    if (z > laser.center + pulse.duration + survey.slice / 2) break;
    if (z > laser.center - pulse.duration - survey.slice / 2 &&
        survey.along_axis[i] > 0.02 * survey.axis_density)
      return true;
  }
  return false;
}

}  // namespace

Layers choose_layers(const Conditions& conditions, const Frame& frame) {
  const Deck& deck = conditions.deck;
  Layers layers;
  const auto at_least = [&](double factor, double r_max, const std::string& reason) {
    const auto whole = static_cast<int>(std::lround(std::min(factor, 1e6)));
    if (whole <= 1) return;
    layers.r_max = std::max(layers.r_max, r_max);
    if (whole > layers.plasma.value) layers.plasma = {whole, reason};
  };
  for (std::size_t s = 0; s < deck.species.size(); ++s) {
    const Species& species = deck.species[s];
    const PlasmaSurvey& survey = conditions.plan.surveys[s];
    if (!species.plasma || survey.peak_density == 0) continue;
    const double per_cell = species.plasma->zones[0].count[0];
    const double kept = std::min(1.0, kEnoughLayers / (survey.filled_length() * per_cell));
    if (species.role == Role::kDopant) {
      const auto factor = static_cast<int>(std::lround(frame.contraction() * kept));
      layers.dopant = {std::max({factor, layers.dopant.value, 1}),
                       fmt::format("a dopant keeps the laboratory's layers, up to {:g} in the run",
                                   kEnoughLayers)};
    }
    if (!takes_plasma_layers(species)) continue;
    if (species.role == Role::kSource) {
      const double for_fall = std::min(1.0, kEnoughInFall / (conditions.shortest_fall * per_cell));
      at_least(frame.contraction() * std::max(kept, for_fall), 1.2 * conditions.wake_radius,
               fmt::format("the wake traps electrons of '{}'", species.name));
    }
    for (std::size_t i = 0; i < deck.lasers.size(); ++i) {
      const Pulse& pulse = conditions.plan.pulses[i];
      if (species.test || !starts_inside(deck.lasers[i], pulse, survey)) continue;
      const double spacing = 2 * kPi / pulse.wavenumber / kLayersPerWavelength;
      at_least(
          std::ceil(frame.contraction() / per_cell / spacing), 2.5 * pulse.radius,
          fmt::format("laser '{}' starts inside '{}', whose layers must resolve its wavelength",
                      deck.lasers[i].name, species.name));
    }
  }
  layers.are_too_few = layers.plasma.value > kMostPlasmaLayers;
  layers.plasma.value = std::min(layers.plasma.value, kMostPlasmaLayers);
  // As it is printed, so that a deck can repeat it.
  layers.r_max =
      std::stod(fmt::format("{:.3g}", conditions.microns(layers.r_max))) / conditions.microns(1);
  return layers;
}

}  // namespace dualwake
