#include "planning/conditions/conditions.hpp"

#include <algorithm>

namespace dualwake {
namespace {

/// A bunch blows out if it is denser than the plasma, and has the charge to empty a skin depth.
double bubble_radius_of(const BeamShape& shape, double density) {
  const double strength = shape.line_density() / (2 * kPi);  // Lu's Lambda
  const bool blows_out = strength > std::max(shape.narrow * shape.wide * density, 0.25);
  return blows_out ? 2.6 * std::sqrt(strength / density) : 0;
}

}  // namespace

Conditions::Conditions(const Deck& run_deck, const Plan& run_plan)
    : deck(run_deck), plan(run_plan), path(plan.time(plan.steps)), stay(path) {
  const Grid& grid = deck.grid;
  if (grid.window_speed > 0) stay = std::min(stay, grid.window_start + grid.nz / grid.window_speed);
  for (const Species& species : deck.species) {
    if (!species.is_beam()) continue;
    beams[species.name] = species.bunch ? shape_of_bunch(*species.bunch, species.center_z())
                                        : shape_of_particles(species.particles);
  }
  const std::vector<double> on_axis = electrons_along_axis(deck, plan.surveys, wake_electrons);
  const double peak = std::ranges::max(on_axis);
  wake_density = peak > 1e-6 * plan.electron_density ? peak : plan.electron_density;
  if (wake_density == 0) return;

  for (const Pulse& pulse : plan.pulses) {
    const WakeScales& wake = wakes.emplace_back(pulse, wake_density, path);
    has_bubble = has_bubble || wake.blows_out();
    wake_radius = std::max(wake_radius, wake.blows_out() ? wake.bubble_radius : pulse.waist);
  }
  for (const Species& species : deck.species) {
    if (!has_smooth_field(species) || species.charge > 0) continue;
    bunch_bubble_radius =
        std::max(bunch_bubble_radius, bubble_radius_of(shape_at_start(species), wake_density));
  }
  has_bubble = has_bubble || bunch_bubble_radius > 0;
  wake_radius = std::max(wake_radius, bunch_bubble_radius);

  // What a plasma's last ramp traps, it cannot accelerate.
  const double slice = std::ranges::max(plan.surveys, {}, &PlasmaSurvey::slice).slice;
  for (const Ramp& ramp : ramps_of(on_axis, slice)) {
    if (ramp.to < ramp.from && ramp.to > 0.1 * ramp.from)
      shortest_fall = std::min(shortest_fall, ramp.length);
  }
}

bool Conditions::traps_electrons() const {
  return std::ranges::any_of(deck.species, &Species::gives_beam);
}

bool Conditions::has_source() const {
  return std::ranges::count(deck.species, Role::kSource, &Species::role) > 0;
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

BeamShape Conditions::shape_at_waist(const Species& beam) const {
  if (!beam.bunch) return shape_at_start(beam);
  const auto nearest_to_waist = [&, z = beam.center_z()](int axis) {
    return shape_of_bunch(*beam.bunch, std::clamp(beam.bunch->focus_in(axis), z, z + path));
  };
  return std::ranges::min(nearest_to_waist(0), nearest_to_waist(1), {}, &BeamShape::narrow);
}

double Conditions::row_height_at(const BeamShape& shape) const {
  return radial().largest_height(std::hypot(shape.x, shape.y) + shape.narrow + 1e-6);
}

}  // namespace dualwake
