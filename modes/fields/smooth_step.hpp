#pragma once

#include <algorithm>
#include <cmath>

#include "core/support/constants.hpp"

namespace dualwake {

/// Rises smoothly from 0 at x <= 0 to 1 at x >= 1.
inline double smooth_step(double x) {
  x = std::clamp(x, 0.0, 1.0);
  return x - std::sin(2 * kPi * x) / (2 * kPi);
}

}  // namespace dualwake
