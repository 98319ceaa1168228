#pragma once

#include "modes/plan/conditions.hpp"

namespace dualwake {

Chosen<Role> choose_role(const Conditions& conditions, int species);

/// The role that a species has in a stored run that is older than roles, where `work` made a beam.
Role role_by_work(const Conditions& conditions, int species);

}  // namespace dualwake
