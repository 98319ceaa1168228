#pragma once

#include "modes/plan/plan.hpp"

namespace dualwake {

/// Samples a species' profile over the box and the `distance` that the window moves. Throws
/// InputError where a formula is negative or NaN.
PlasmaSurvey survey_plasma(const Deck& deck, const Species& species, bool mirrored,
                           double distance);

}  // namespace dualwake
