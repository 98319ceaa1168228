#pragma once

// The limit of one figure, from its values in all runs of a study. docs/methods/convergence.md has
// the reasons. NaN stands for a value that is undefined or missing.

#include <array>
#include <limits>
#include <optional>
#include <vector>

#include "tools/converge/comparisons.hpp"
#include "tools/converge/extrapolation.hpp"

namespace dualwake {

inline constexpr double kNoFigure = std::numeric_limits<double>::quiet_NaN();

/// The modes are settled when one more changes a figure by less than this share of its scale.
inline constexpr double kSettledModes = 0.02;

struct KnobEstimate {
  double share = 0;  ///< of value - limit
  double error = 0;  ///< what it adds to the limit's, in quadrature
  std::optional<Extrapolation> ladder;
  bool converges = true;
};

struct Estimate {
  double limit = kNoFigure, error = kNoFigure;
  double noise = kNoFigure;  ///< the standard deviation over seeds
  double interaction_error = 0;
  std::array<KnobEstimate, kKnobNames.size()> knobs{};
};

/// `scale` is the size against which the figure's changes count as large or small. The limit is
/// raised to `lowest` if it comes out below that.
Estimate estimate_limit(const Comparisons& comparisons, const std::vector<double>& values,
                        double scale, double lowest = -std::numeric_limits<double>::infinity());

/// The standard deviation over the deck and its other seeds; 0 without those.
double seed_noise(const Comparisons& comparisons, const std::vector<double>& values);

/// Whether a further mode's change is too large to leave it out, and more than noise.
bool mode_matters(double change, double noise, double scale);

}  // namespace dualwake
