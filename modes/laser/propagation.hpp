#pragma once

#include "modes/laser/pulse.hpp"

namespace dualwake {

/// The pulse after a distance in vacuum, which may be negative, by the paraxial equation. Nothing
/// beyond `r_max` counts.
Pulse propagated(const Pulse& pulse, double distance, double r_max, int least_steps = 1);

}  // namespace dualwake
