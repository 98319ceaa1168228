#pragma once

#include "modes/plan/plan.hpp"

namespace dualwake {

/// Samples a species' profile over the box and the `distance` that the window moves. Throws
/// InputError where a formula is negative or NaN.
PlasmaSurvey survey_plasma(const Deck& deck, const Species& species, bool mirrored,
                           double distance);

/// Whether rings of under 2 x modes particles would bias a run. They start at random angles, so
/// those of a trace of gas add only a little noise.
inline bool needs_full_rings(const Species& species, const PlasmaSurvey& survey, const Plan& plan) {
  return species.element == nullptr ||
         survey.peak_density * species.responding_electrons() >= 0.01 * plan.electron_density;
}

}  // namespace dualwake
