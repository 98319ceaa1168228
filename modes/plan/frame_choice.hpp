#pragma once

#include "modes/plan/plan.hpp"

namespace dualwake {

/// Fills in `boosted` and `why_this_frame` of a plan that is otherwise whole. Throws InputError.
void choose_frame(const Deck& deck, Plan& plan);

/// The laboratory run's cost over that of the plan, by the forecast.
double frame_saving(const Deck& deck, const Plan& plan);

/// The gamma that "auto" gives.
double safe_gamma(const Deck& deck, const Plan& plan);

}  // namespace dualwake
