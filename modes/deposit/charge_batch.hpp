#pragma once

// `deposit_charge` for many particles at a time, on vectors.

#include <array>
#include <vector>

#include "core/grid/layout.hpp"

namespace dualwake {

struct ChargeBatch {
  static constexpr int kMost = 64;
  using Column = std::array<double, kMost>;

  alignas(64) std::array<Column, 3> place{};  ///< in tile coordinates
  std::array<Column, 3> momentum{};
  Column charge{};
  int count = 0;
};

/// Adds a part of the particles' rho and J_z to a tile's deposit buffer, which must have its size.
void deposit_charges(const ChargeBatch& batch, Projection part, int shape, const Layout& layout,
                     const TileBox& box, double* buffer);

}  // namespace dualwake
