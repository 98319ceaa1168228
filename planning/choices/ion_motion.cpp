// Whether ions must move.

#include <fmt/format.h>

#include <algorithm>

#include "planning/choices/choices.hpp"

namespace dualwake {
namespace {

/// A share of the wake's own strength is left in the periods that follow the first.
constexpr double kLaterPeriods = 0.25;

/// Ions that are left bare for a time T thin out by (omega_pi T)^2 / 2. `bare` is that time, and
/// `left` the whole time from when the driver comes.
double response_to_wake(const Conditions& conditions, double bare, double left) {
  const bool stands = conditions.deck.grid.window_speed == 0;
  bare = std::min(bare, conditions.path);
  left = stands ? conditions.path : std::min(left, conditions.path);
  return conditions.wake_density * square(bare + kLaterPeriods * std::max(left - bare, 0.0)) / 2;
}

double response_to_laser(const Conditions& conditions, std::size_t index) {
  const Pulse& pulse = conditions.plan.pulses[index];
  const WakeScales& wake = conditions.wakes[index];
  const Laser& laser = conditions.deck.lasers[index];
  // The share of the electrons that the pulse itself, or its wake, takes away.
  const double depth =
      std::min(1.0, square(wake.a0) * std::max(2 * square(wake.skin_depth / pulse.waist), 0.25));
  const double left = (laser.antenna_z ? conditions.stay : laser.center) + pulse.duration / 2;
  return depth *
         response_to_wake(conditions, std::max(wake.bucket_length(), 1.5 * pulse.duration), left);
}

/// A bunch kicks the ions that it passes, and they fly on while the box goes by.
double response_to_bunch(const Conditions& conditions, const Species& species) {
  const BeamShape shape = conditions.shape_at_waist(species);
  double area = shape.narrow * shape.wide;
  if (conditions.has_bubble && species.charge < 0 && shape.emittance > 0)
    area = std::min(area, square(shape.matched_size(conditions.skin_depth())));
  area = std::max(area, square(conditions.row_height_at(shape) / 2));
  const double behind =
      std::min(conditions.shape_at_start(species).z + shape.length, conditions.path);
  const double pull = std::abs(species.charge) * shape.weight / (2 * kPi * area) * behind;
  return std::max(pull, response_to_wake(conditions, 2 * conditions.bunch_bubble_radius,
                                         conditions.bunch_bubble_radius > 0 ? behind : 0));
}

}  // namespace

double ion_response(const Conditions& conditions) {
  double response = 0;
  for (std::size_t i = 0; i < conditions.wakes.size(); ++i)
    response = std::max(response, response_to_laser(conditions, i));
  for (const Species& species : conditions.deck.species) {
    if (has_smooth_field(species) && conditions.wake_density > 0)
      response = std::max(response, response_to_bunch(conditions, species));
  }
  return response;
}

Chosen<bool> choose_mobility(const Conditions& conditions, int species) {
  constexpr double kLeastShare = 0.1;
  const Species& ions = conditions.deck.species[species];
  if (!ions.plasma || ions.test) return {false, "they are no part of the plasma"};
  const double charge = conditions.opens_inner_shell(ions)
                            ? ions.element->atomic_number()
                            : std::max(ions.element->outer_electrons(), ions.charge_state());
  const double share = conditions.plan.surveys[species].peak_density * charge;
  if (share < kLeastShare * conditions.wake_density)
    return {false, "they hold under a tenth of the plasma's positive charge"};
  const double change = ion_response(conditions) * charge / ions.mass;
  if (change > 1) return {true, "the driver clears them away, or draws them in"};
  return {
      change > kMostIonResponse,
      fmt::format("the driver changes their density by about {:.2g}%, and above {:g}% they must "
                  "move",
                  100 * change, 100 * kMostIonResponse)};
}

}  // namespace dualwake
