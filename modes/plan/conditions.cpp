#include "modes/plan/conditions.hpp"

#include <algorithm>

#include "modes/plan/beam_shape.hpp"

namespace dualwake {
namespace {

/// A bunch blows out if it is denser than the plasma, and has the charge to empty a skin depth.
double bubble_radius_of(const Species& species, double density) {
  if (!has_smooth_field(species) || species.charge > 0) return 0;
  const BeamShape shape = shape_at_start(species);
  const double strength = shape.line_density() / (2 * kPi);  // Lu's Lambda
  const bool blows_out = strength > std::max(shape.narrow * shape.wide * density, 0.25);
  return blows_out ? 2.6 * std::sqrt(strength / density) : 0;
}

}  // namespace

Conditions::Conditions(const Deck& run_deck, const Plan& run_plan)
    : deck(run_deck), plan(run_plan), path(plan.time(plan.steps)), stay(path) {
  const Grid& grid = deck.grid;
  if (grid.window_speed > 0) stay = std::min(stay, grid.window_start + grid.nz / grid.window_speed);
  const std::vector<double> on_axis = electrons_along_axis(deck, plan.surveys, wake_electrons);
  const double peak = std::ranges::max(on_axis);
  wake_density = peak > 1e-6 * plan.electron_density ? peak : plan.electron_density;
  if (wake_density == 0) return;

  for (const Pulse& pulse : plan.pulses) {
    const WakeScales& wake = wakes.emplace_back(pulse, wake_density, path);
    has_bubble = has_bubble || wake.blows_out();
    wake_radius = std::max(wake_radius, wake.blows_out() ? wake.bubble_radius : pulse.waist);
  }
  for (const Species& species : deck.species)
    bunch_bubble_radius = std::max(bunch_bubble_radius, bubble_radius_of(species, wake_density));
  has_bubble = has_bubble || bunch_bubble_radius > 0;
  wake_radius = std::max(wake_radius, bunch_bubble_radius);

  // What a plasma's last ramp traps, it cannot accelerate.
  const double slice = std::ranges::max(plan.surveys, {}, &PlasmaSurvey::slice).slice;
  for (const Ramp& ramp : ramps_of(on_axis, slice)) {
    if (ramp.to < ramp.from && ramp.to > 0.1 * ramp.from)
      shortest_fall = std::min(shortest_fall, ramp.length);
  }
}

double Conditions::birth_radius(const Species& ions) const {
  double radius = 0;
  for (std::size_t i = 0; i < plan.pulses.size() && ions.ionizes(); ++i) {
    const Pulse& pulse = plan.pulses[i];
    const double a0 = wakes.empty() ? pulse.a0 : wakes[i].a0;
    radius = std::max(radius, inner_shell_radius(*ions.element, pulse, a0, deck.units));
  }
  return radius;
}

}  // namespace dualwake
