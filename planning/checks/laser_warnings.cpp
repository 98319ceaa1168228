// Warnings about pulses that the grid cannot resolve, or that the box or their antenna clips.

#include <algorithm>

#include "core/support/rounding.hpp"
#include "modes/fields/rows.hpp"
#include "planning/checks/checks.hpp"

namespace dualwake {
namespace {

void check_laser_resolution(DeckReview& review, const Laser& laser, const Pulse& pulse) {
  const Grid& grid = review.deck.grid;
  const double cells = wavelength_of(pulse);
  if (cells < 12 - 1e-6) {
    review.warn("grid.nz",
                "laser '{}' has {:.3g} cells per wavelength, under 12; nz = {:.0f} gives 30",
                laser.name, rounded_down(cells, 3), std::ceil(grid.nz * 30 / cells));
  }
  if (const double rows = row_at(review.radial(), pulse.waist); rows < 4 - 1e-6) {
    review.warn("grid.nr", "laser '{}' has {:.2g} cells per waist, under 4", laser.name,
                rounded_down(rows, 2));
  } else if (const double outer = review.radial().largest_height(); outer > pulse.waist / 2.5) {
    review.warn("grid.nr",
                "the outer rows are {:g} um high, over 0.4 waists of laser '{}', so "
                "they will reflect the light that it sends outward",
                rounded_up(review.microns(outer), 3), laser.name);
  }
  if (pulse.waist < 1.5 * cells) {
    review.warn("laser." + laser.name + ".waist",
                "is under 1.5 wavelengths, where the paraxial beam will not focus as asked");
  }
}

void check_laser_modes(DeckReview& review, const Laser& laser, const Pulse& pulse) {
  const Deck& deck = review.deck;
  if (const double lost = pulse.share_beyond(deck.grid.modes); lost > 0.01) {
    review.warn("grid.modes", "{} cannot carry {:.2g}% of the energy of laser '{}'",
                deck.grid.modes, 100 * lost, laser.name);
  }
  const double elsewhere = 1 - (pulse.share_beyond(1) - pulse.share_beyond(2));
  if (elsewhere > 0.1 && std::ranges::any_of(deck.species, &Species::work)) {
    review.warn("laser." + laser.name,
                "has {:.0f}% of its energy outside mode 1, so W_LWFA and W_DLA, the "
                "works of modes 0 and 1, do not tell the wake from the laser",
                100 * elsewhere);
  }
}

void check_laser_fit(DeckReview& review, const Laser& laser, const Pulse& pulse) {
  const Grid& grid = review.deck.grid;
  const std::string key = "laser." + laser.name;
  if (grid.r_max() < 0.99 * 3 * pulse.radius) {
    review.warn("grid.r_max",
                "is under 3 waists of laser '{}', which is {:.3g} um wide where it starts; "
                "its wings are cut unless r_max is {:g} um",
                laser.name, review.microns(pulse.radius),
                rounded_up(review.microns(3 * pulse.radius), 3));
  }
  const double front = laser.center + laser.direction * pulse.ahead;
  const double back = laser.center - laser.direction * pulse.behind;
  const auto [low, high] = std::minmax(front, back);
  const auto z_um = [&](double z) { return review.deck.units.z_in_microns(z); };
  if (!laser.antenna_z && (high > grid.nz || low < 0)) {
    review.warn(key + ".center",
                "the pulse is clipped by the box: its field is above 1% "
                "from z = {:g} um to {:g} um",
                rounded_down(z_um(low), 4), rounded_up(z_um(high), 4));
  }
}

void check_forward_antenna(DeckReview& review, const Laser& laser, const Pulse& pulse,
                           double antenna_z) {
  const std::string key = "laser." + laser.name;
  if (laser.center + pulse.ahead > antenna_z) {
    review.warn(key + ".center",
                "the pulse is clipped: its front has passed the plane at t = 0; put the centre "
                "below {:g} um",
                rounded_down(review.deck.units.z_in_microns(antenna_z - pulse.ahead), 4));
  }
  if (back_of_box(review.deck, antenna_z - (laser.center - pulse.behind)) > antenna_z) {
    review.warn(key + ".plane",
                "the pulse is clipped: the window leaves the plane before all of it is in; delay "
                "the window with window.start");
  }
}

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

}  // namespace

void warn_of_lasers(DeckReview& review) {
  for (std::size_t i = 0; i < review.deck.lasers.size(); ++i) {
    const Laser& laser = review.deck.lasers[i];
    const Pulse& pulse = review.plan.pulses[i];
    for (const auto check : {check_laser_resolution, check_laser_modes, check_laser_fit})
      check(review, laser, pulse);
    const auto check_timing = laser.direction > 0 ? check_forward_antenna : check_backward_antenna;
    if (laser.antenna_z) check_timing(review, laser, pulse, *laser.antenna_z);
  }
}

}  // namespace dualwake
