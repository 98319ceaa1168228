#pragma once

#include <optional>

#include "modes/plan/adviser.hpp"

namespace dualwake {

/// With these in a bubble's sheath, the demo's charge is within 5% of its limit.
inline constexpr double kGoodRowsPerSkinDepth = 9;

/// The rows that grow gently from dr_axis to at most `highest`. None if they must all be even.
std::optional<int> fewest_growing_rows(double r_max, double dr_axis, double r_fine, double highest);

/// Warns of rows too coarse for what a run will make: a bubble's sheath, and the beam inside it.
void advise_on_rows(Adviser& adviser);

}  // namespace dualwake
