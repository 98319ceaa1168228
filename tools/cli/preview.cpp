#include "tools/cli/preview.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "modes/laser/focus.hpp"
#include "tools/run/setup.hpp"

namespace dualwake {
namespace {

/// Per cm^3, in even slices from the box's back at t = 0.
std::vector<double> density_along_z(const Deck& deck, const Plasma& plasma, double r, double length,
                                    int slices) {
  std::vector<double> densities(slices);
  const double peak = plasma.density * deck.units.density() * 1e-6;
  for (int i = 0; i < slices && r < plasma.r_max; ++i)
    densities[i] = peak * plasma.profile->mean(length * i / slices, length * (i + 1) / slices, r);
  return densities;
}

std::string particle_label(const Species& species) {
  if (species.element == nullptr)
    return species.mass > 1 ? "protons" : (species.charge < 0 ? "electrons" : "positrons");
  if (species.charge_state() == 0) return fmt::format("{} atoms", species.element->symbol);
  return fmt::format("{} {}+ ions", species.element->symbol, species.charge_state());
}

Json preview_density(const Deck& deck, const Species& species, const Plasma& plasma,
                     double length) {
  constexpr int kAxisSlices = 4000;
  constexpr int kSlices = 500;
  constexpr int kRings = 160;
  std::vector<std::vector<double>> rings(kRings);
  for (int j = 0; j < kRings; ++j)
    rings[j] =
        density_along_z(deck, plasma, (j + 0.5) / kRings * deck.grid.r_max(), length, kSlices);
  const bool gives_electrons = species.element != nullptr || species.charge < 0;
  // Just beside the axis, since a formula may divide by r.
  return {
      {"particle", (species.test ? "test " : "") + particle_label(species)},
      {"electrons", gives_electrons ? species.responding_electrons() : 0},
      {"on_axis_per_cm3", density_along_z(deck, plasma, 1e-9 * plasma.r_max, length, kAxisSlices)},
      {"per_cm3", rings}};
}

/// The radius that holds an analytic pulse in focus.
double radial_reach(const Laser& laser) {
  const double rings = 2.0 * laser.radial_index + std::abs(laser.azimuthal_index);
  return laser.waist * (5 + std::sqrt(rings) + 2 * laser.order);
}

/// Any paraxial pulse has a radius sqrt(2 <r^2>) of hypot(waist, divergence (z - focus)).
Json preview_laser(const Deck& deck, const Laser& laser, double duration) {
  const int direction = laser.direction;
  const double z = laser.samples ? launch_z(laser) : laser.focus;
  const Pulse pulse = make_pulse(laser, z);
  const Caustic caustic = caustic_of(pulse, laser.samples ? pulse.reach : radial_reach(laser));
  return {{"start_um", deck.units.z_in_microns(laser.antenna_z.value_or(laser.center))},
          {"end_um", deck.units.z_in_microns(laser.center + direction * duration)},
          {"direction", direction},
          {"focus_um", deck.units.z_in_microns(z + direction * caustic.to_focus)},
          {"waist_um", caustic.waist * deck.units.length / si::kMicron},
          {"divergence_rad", caustic.divergence}};
}

}  // namespace

Json preview_deck(const std::string& path, const std::vector<std::string>& overrides) {
  const Setup setup = load_setup(path, overrides, 1);
  const Deck& deck = setup.deck;
  const Plan& plan = setup.plan;
  const double length = deck.grid.nz + plan.layout.window_shift(static_cast<double>(plan.steps));
  Json preview{{"z_range_um", {deck.units.z_in_microns(0), deck.units.z_in_microns(length)}},
               {"box_um", {deck.units.z_in_microns(0), deck.units.z_in_microns(deck.grid.nz)}},
               {"r_max_um", deck.grid.r_max() * deck.units.length / si::kMicron},
               {"warnings", setup.warnings}};
  for (const char* key : {"densities", "lasers", "bunches_um"}) preview[key] = Json::object();
  for (const Species& species : deck.species) {
    if (species.plasma) {
      preview["densities"][species.name] = preview_density(deck, species, *species.plasma, length);
    } else if (species.is_beam()) {
      preview["bunches_um"][species.name] = deck.units.z_in_microns(species.center_z());
    }
  }
  for (std::size_t i = 0; i < deck.lasers.size(); ++i) {
    if (plan.pulses[i].energy == 0) continue;
    const Laser& laser = deck.lasers[i];
    preview["lasers"][laser.name] = preview_laser(deck, laser, plan.time(plan.steps));
  }
  return preview;
}

}  // namespace dualwake
