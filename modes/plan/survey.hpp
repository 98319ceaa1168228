#pragma once

#include "modes/plan/plan.hpp"

namespace dualwake {

/// Samples a species' profile over the box and the `distance` that the window moves. Throws
/// InputError where a formula is negative or NaN.
PlasmaSurvey survey_plasma(const Species& species, const Grid& grid, double distance);

}  // namespace dualwake
