// Whether single precision will do.

#include <algorithm>

#include "planning/choices/choices.hpp"
#include "planning/frame/frame_choice.hpp"

namespace dualwake {
namespace {

/// A position is rounded to this share of its radius, in single precision.
constexpr double kSingleGrain = 6e-8;
/// With fewer grains in a step's displacement, a wake has more than about 0.3% of noise.
constexpr double kFewestGrains = 1000;
/// After more steps, a step's kick is under ten grains of a trapped electron's momentum.
constexpr double kMostSingleSteps = 5e5;

/// How far the strongest driver moves the plasma in a step, in grains of single precision.
double grains_per_step(const Conditions& conditions) {
  const double skin_depth = conditions.skin_depth();
  double most = 0;  // the velocity over the radius
  for (const Pulse& pulse : conditions.plan.pulses) {
    const double velocity = square(pulse.a0) * skin_depth / std::max(pulse.waist, skin_depth);
    most = std::max(most, velocity / pulse.waist);
  }
  for (const Species& species : conditions.deck.species) {
    if (!species.has_own_field()) continue;
    const BeamShape& shape = conditions.shape_at_start(species);
    const double radius = std::max(shape.wide, skin_depth);
    const double kick =
        shape.weight / (2 * kPi * radius) * std::min(1.0, skin_depth / shape.length);
    most = std::max(most, kick / radius);
  }
  return most * conditions.plan.dt / kSingleGrain;
}

}  // namespace

Chosen<Precision> choose_precision(const Conditions& conditions) {
  const Deck& deck = conditions.deck;
  if (conditions.wake_density > 0) {
    const double grains = grains_per_step(conditions);
    if (grains > 0 && grains < kFewestGrains)
      return {Precision::kDouble, "the wake is so weak that rounding would show in it"};
    const double gamma = deck.frame_request.gamma.value_or(1);
    if (gamma > highest_gamma_in_single(conditions))
      return {Precision::kDouble, "in this frame, rounding would hide so weak a wake"};
  }
  const auto gains = [](const Species& one) {
    return one.plasma && (one.role == Role::kSource || one.feels_external());
  };
  if (deck.frame_request.gamma == 1 && std::ranges::any_of(deck.species, gains) &&
      static_cast<double>(conditions.plan.steps) > kMostSingleSteps)
    return {Precision::kDouble, "a plasma's particles can gain energy for very many steps"};
  return {Precision::kSingle, "rounding is far below the fields, and beams are pushed in double"};
}

}  // namespace dualwake
