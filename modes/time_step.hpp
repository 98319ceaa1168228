#pragma once

#include "modes/state/state.hpp"

namespace dualwake {

/// Loads the particles and places the fields of step 0.
template <class Real>
void set_initial_state(State<Real>& state);

template <class Real>
void advance_one_step(State<Real>& state);

}  // namespace dualwake
