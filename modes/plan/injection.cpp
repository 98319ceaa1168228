#include "modes/plan/injection.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "modes/plan/adviser.hpp"

namespace dualwake {
namespace {

/// The z of the box's back at a time.
double back_of_box(const Deck& deck, double time) {
  return Layout(deck.grid, 1).window_shift(time);
}

void check_backward_plane(Adviser& adviser, const Laser& laser, const Pulse& pulse, double plane) {
  const Deck& deck = adviser.deck;
  const std::string key = "laser." + laser.name;
  // The times at which the pulse's ends pass the plane.
  const double begins = laser.center - pulse.ahead - plane;
  const double ends = laser.center + pulse.behind - plane;
  const double late = plane - deck.grid.nz - back_of_box(deck, begins);
  if (const double delay = late > 1e-9 ? late / deck.grid.window_speed : -begins; delay > 0) {
    const double waiting = late > 1e-9 ? std::max(deck.grid.window_start - begins, 0.0) : 0;
    adviser.warn(
        key + ".center",
        fmt::format("the pulse is clipped: its front passes the plane before {}; put the "
                    "centre above {:g} um",
                    late > 1e-9 ? "the window gets there" : "t = 0",
                    rounded_up(deck.units.z_in_microns(laser.center + delay + waiting), 5)));
  }
  if (back_of_box(deck, ends) > plane - antenna_length(laser)) {
    adviser.warn(key + ".plane",
                 "the pulse is clipped: the window leaves the plane before all of it is in; move "
                 "the plane ahead, or lengthen the box");
  }
  if (begins > adviser.plan.time(adviser.plan.steps))
    adviser.warn(key + ".center", "the pulse does not reach its plane before the run ends");

  for (std::size_t i = 0; i < deck.lasers.size(); ++i) {
    const Laser& other = deck.lasers[i];
    const Pulse& met = adviser.plan.pulses[i];
    const double overlap = other.center + met.ahead + ends - (plane - antenna_length(laser));
    if (other.direction < 0 || overlap <= 0 || other.center - met.behind + begins > plane) continue;
    adviser.warn(
        key + ".plane",
        fmt::format("laser '{}' gets there before all of this pulse is in, so part of "
                    "their collision is missing; put the plane above {:g} um, with room "
                    "for it in the box",
                    other.name, rounded_up(deck.units.z_in_microns(plane + overlap / 2), 5)));
  }
}

void check_bunch_plane(Adviser& adviser, const Species& species, double plane) {
  const Deck& deck = adviser.deck;
  const std::string key = "species." + species.name + ".bunch.plane";
  const double centre = species.bunch ? species.bunch->center[2] : centroid_of(species.particles);
  if (plane < centre) {
    adviser.warn(key, fmt::format("lies behind the bunch's centre at {:.6g} um, and what has "
                                  "passed it feels the fields from the start",
                                  deck.units.z_in_microns(centre)));
    return;
  }
  if (plane > centre + adviser.plan.time(adviser.plan.steps))
    adviser.warn(key, "the bunch's centre does not get there before the run ends");
  for (std::size_t s = 0; s < deck.species.size() && !species.test; ++s) {
    const PlasmaSurvey& survey = adviser.plan.surveys[s];
    if (deck.species[s].responding_electrons() == 0) continue;
    for (std::size_t i = 0; i < survey.along_axis.size(); ++i) {
      const double end = static_cast<double>(i + 1) * survey.slice;
      if (survey.along_axis[i] <= 0.01 * survey.axis_density || end < centre || end > plane)
        continue;
      adviser.warn(key,
                   fmt::format("lies inside '{}', which the bunch meets at {:.4g} um; up to "
                               "the plane it drives a wake without paying for it",
                               deck.species[s].name, deck.units.z_in_microns(end - survey.slice)));
      return;
    }
  }
}

}  // namespace

std::string backward_plane_fault(const Deck& deck, const Laser& laser, double plane) {
  if (deck.grid.periodic_z) return "needs boundaries.z = \"open\"";
  const double time = std::max(laser.center - plane, 0.0);
  const double back = back_of_box(deck, time);
  if (plane - antenna_length(laser) >= back - 1e-9 && plane <= back + deck.grid.nz + 1e-9)
    return {};
  return fmt::format(
      "it and the two wavelengths below it must be in the box when the pulse passes; by "
      "laser.{}.center that is at c t = {:.6g} um, with the box between {:.6g} um and {:.6g} um",
      laser.name, time * deck.units.length / si::kMicron, deck.units.z_in_microns(back),
      deck.units.z_in_microns(back + deck.grid.nz));
}

void advise_on_injection(Adviser& adviser) {
  const Deck& deck = adviser.deck;
  for (std::size_t i = 0; i < deck.lasers.size(); ++i) {
    const Laser& laser = deck.lasers[i];
    if (laser.antenna_z && laser.direction < 0)
      check_backward_plane(adviser, laser, adviser.plan.pulses[i], *laser.antenna_z);
  }
  for (const Species& species : deck.species) {
    if (species.ballistic_until) check_bunch_plane(adviser, species, *species.ballistic_until);
  }
}

}  // namespace dualwake
