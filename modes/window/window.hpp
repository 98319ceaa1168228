#pragma once

// The moving window, which drops and adds whole columns.

#include "modes/state/state.hpp"

namespace dualwake {

/// Has the columns ready for the step to come: dropped, added, loaded and shared out.
template <class Real>
void follow_window(State<Real>& state);

/// The cells of the plasma's lattice that it will load.
template <class Real>
Range fresh_lattice(const State<Real>& state);

// The load balance, in balance.cpp.
/// Moves to another range of columns, shared out by their cost.
template <class Real>
void share_out(State<Real>& state, Range columns);
/// The work of a step in each column of all ranks, in units of one push.
template <class Real>
std::vector<double> column_costs(State<Real>& state);

}  // namespace dualwake
