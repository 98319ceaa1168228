// Warnings about pulses that the grid cannot resolve, or that the box clips.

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
  if (!laser.antenna_z || laser.direction < 0) return;
  if (front > *laser.antenna_z) {
    review.warn(key + ".center",
                "the pulse is clipped: its front has passed the plane at t "
                "= 0; put the centre below {:g} um",
                rounded_down(z_um(*laser.antenna_z - pulse.ahead), 4));
  }
  if (review.plan.layout.window_shift((*laser.antenna_z - back) / review.plan.dt) >
      *laser.antenna_z) {
    review.warn(key + ".plane",
                "the pulse is clipped: the window leaves the plane before all of it is in; delay "
                "the window with window.start");
  }
}

}  // namespace

void warn_of_lasers(DeckReview& review) {
  for (std::size_t i = 0; i < review.deck.lasers.size(); ++i) {
    for (const auto check : {check_laser_resolution, check_laser_modes, check_laser_fit})
      check(review, review.deck.lasers[i], review.plan.pulses[i]);
  }
}

}  // namespace dualwake
