#pragma once

// What is read from a state without changing its course. Simulation describes the first three.

#include <span>

#include "modes/state/state.hpp"
#include "modes/views/state_view.hpp"

namespace dualwake {

// lab_fields.cpp
template <class Real>
void read_lab_fields(const State<Real>& state, double z, std::span<double> out);
template <class Real>
std::vector<SpeciesTotals> lab_totals(State<Real>& state, int species, std::int64_t column);

// gauss_residual.cpp
template <class Real>
std::optional<double> gauss_residual(State<Real>& state);

// health.cpp
inline constexpr double kAbsurdField = 1e6;
/// Throws RunError if this rank's fields have blown up. It looks at one z in `spacing`.
template <class Real>
void check_fields(const State<Real>& state, int spacing);

}  // namespace dualwake
