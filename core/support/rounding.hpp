#pragma once

// Rounding to a number of significant digits, for values that a user reads or types.

#include <fmt/format.h>

#include <cmath>
#include <string>

namespace dualwake {

/// The number that its printed form stands for, so that a deck can repeat it exactly.
inline double rounded(double value, int digits) {
  return std::stod(fmt::format("{:.{}g}", value, digits));
}

/// A figure in a message is rounded away from its limit, so that following the advice ends it.
inline double rounded_down(double value, int digits) {
  if (value == 0) return 0;
  const double unit = std::pow(10, std::floor(std::log10(std::abs(value))) + 1 - digits);
  return std::floor(value / unit + 1e-9) * unit;
}
inline double rounded_up(double value, int digits) {
  return -rounded_down(-value, digits);
}

}  // namespace dualwake
