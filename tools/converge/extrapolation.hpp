#pragma once

// Richardson's extrapolation of one figure in one spacing, f(h) = f(0) + A h^p.

#include <optional>
#include <vector>

namespace dualwake {

/// f(h_coarse) - f(h_fine)
struct Difference {
  double change = 0, h_coarse = 1, h_fine = 1;
};

enum class Trend {
  kTwoLevels,   ///< too few for an order
  kBelowNoise,  ///< the differences are too small for one
  kShrinks,
  kReverses,
  kGrows  ///< or shrinks more slowly than as the root of h
};

struct Extrapolation {
  double remainder = 0;  ///< f(finest h) - f(0)
  double error = 0;
  double order_used = 2;
  std::optional<double> order;  ///< as measured
  Trend trend = Trend::kTwoLevels;

  [[nodiscard]] bool converges() const { return trend < Trend::kReverses; }
};

/// `differences` go from coarse to fine, and each scatters by `noise`. `usual_order` serves where
/// none can be measured.
Extrapolation extrapolate(const std::vector<Difference>& differences, double noise,
                          double usual_order);

}  // namespace dualwake
