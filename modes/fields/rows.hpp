#pragma once

#include "core/grid/radial_grid.hpp"
#include "modes/physics/scalar.hpp"

namespace dualwake {

/// How many rows lie inside a radius.
inline double row_at(const RadialGrid& radial, double radius) {
  return physics::row_at(radial.map(), radius / radial.particle_unit());
}

}  // namespace dualwake
