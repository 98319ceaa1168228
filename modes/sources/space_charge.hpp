#pragma once

#include "core/parallel/communicator.hpp"
#include "modes/fields/fields.hpp"
#include "modes/plan/plan.hpp"

namespace dualwake {

/// Adds the E and B at t = 0 of a charge density that has always moved along z at `velocity`.
/// They obey the grid's own Gauss law, with the charge filtered as a run filters it. Collective.
template <class Real>
void add_space_charge_field(const Slab<double>& density, double velocity, const Plan& plan,
                            const Communicator& communicator, Fields<Real>& fields);

}  // namespace dualwake
