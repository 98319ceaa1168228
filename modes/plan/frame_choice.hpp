#pragma once

#include "modes/plan/plan.hpp"

namespace dualwake {

/// Fills in `boosted` and `why_this_frame` of a plan that is otherwise whole. Throws InputError.
void choose_frame(const Deck& deck, Plan& plan);

}  // namespace dualwake
