#pragma once

#include "core/deck/deck.hpp"

namespace dualwake {

/// Any paraxial pulse has a radius sqrt(2 <r^2>) of hypot(waist, divergence (z - focus)).
struct VacuumPath {
  double focus = 0, waist = 0, divergence = 0;
};

/// `direction` is +1 or -1, along z. The pulse must have some energy.
VacuumPath vacuum_path(const Laser& laser, int direction);

}  // namespace dualwake
