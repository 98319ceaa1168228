// Warnings about the timing of what comes in through a deck's `plane`: a laser that runs towards
// -z, and a bunch.

#include <algorithm>

#include "core/support/rounding.hpp"
#include "planning/checks/checks.hpp"

namespace dualwake {
namespace {

void check_backward_antenna(DeckReview& review, const Laser& laser, const Pulse& pulse,
                            double antenna_z) {
  const Deck& deck = review.deck;
  const std::string key = "laser." + laser.name;
  // The times at which the pulse's ends pass the antenna.
  const double begins = laser.center - pulse.ahead - antenna_z;
  const double ends = laser.center + pulse.behind - antenna_z;
  const double late = antenna_z - deck.grid.nz - back_of_box(deck, begins);
  if (const double delay = late > 1e-9 ? late / deck.grid.window_speed : -begins; delay > 0) {
    const double waiting = late > 1e-9 ? std::max(deck.grid.window_start - begins, 0.0) : 0;
    review.warn(key + ".center",
                "the pulse is clipped: its front passes the plane before {}; put the "
                "centre above {:g} um",
                late > 1e-9 ? "the window gets there" : "t = 0",
                rounded_up(deck.units.z_in_microns(laser.center + delay + waiting), 5));
  }
  if (back_of_box(deck, ends) > antenna_z - antenna_length(laser)) {
    review.warn(key + ".plane",
                "the pulse is clipped: the window leaves the plane before all of it is in; move "
                "the plane ahead, or lengthen the box");
  }
  if (begins > review.plan.time(review.plan.steps))
    review.warn(key + ".center", "the pulse does not reach its plane before the run ends");

  for (std::size_t i = 0; i < deck.lasers.size(); ++i) {
    const Laser& other = deck.lasers[i];
    const Pulse& met = review.plan.pulses[i];
    const double overlap = other.center + met.ahead + ends - (antenna_z - antenna_length(laser));
    if (other.direction < 0 || overlap <= 0 || other.center - met.behind + begins > antenna_z)
      continue;
    review.warn(key + ".plane",
                "laser '{}' gets there before all of this pulse is in, so part of "
                "their collision is missing; put the plane above {:g} um, with room "
                "for it in the box",
                other.name, rounded_up(deck.units.z_in_microns(antenna_z + overlap / 2), 5));
  }
}

void check_ballistic_flight(DeckReview& review, const Species& species, double ballistic_until) {
  const Deck& deck = review.deck;
  const std::string key = "species." + species.name + ".bunch.plane";
  const double centre = species.center_z();
  if (ballistic_until < centre) {
    review.warn(key,
                "lies behind the bunch's centre at {:.6g} um, and what has "
                "passed it feels the fields from the start",
                deck.units.z_in_microns(centre));
    return;
  }
  if (ballistic_until > centre + review.plan.time(review.plan.steps))
    review.warn(key, "the bunch's centre does not get there before the run ends");
  for (std::size_t s = 0; s < deck.species.size() && !species.test; ++s) {
    const PlasmaSurvey& survey = review.plan.surveys[s];
    if (deck.species[s].responding_electrons() == 0) continue;
    for (std::size_t i = 0; i < survey.along_axis.size(); ++i) {
      const double end = static_cast<double>(i + 1) * survey.slice;
      if (survey.along_axis[i] <= 0.01 * survey.axis_density || end < centre ||
          end > ballistic_until)
        continue;
      review.warn(key,
                  "lies inside '{}', which the bunch meets at {:.4g} um; up to "
                  "the plane it drives a wake without paying for it",
                  deck.species[s].name, deck.units.z_in_microns(end - survey.slice));
      return;
    }
  }
}

}  // namespace

void warn_of_injection(DeckReview& review) {
  const Deck& deck = review.deck;
  for (std::size_t i = 0; i < deck.lasers.size(); ++i) {
    const Laser& laser = deck.lasers[i];
    if (laser.antenna_z && laser.direction < 0)
      check_backward_antenna(review, laser, review.plan.pulses[i], *laser.antenna_z);
  }
  for (const Species& species : deck.species) {
    if (species.ballistic_until) check_ballistic_flight(review, species, *species.ballistic_until);
  }
}

}  // namespace dualwake
