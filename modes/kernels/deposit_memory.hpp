#pragma once

#include <cstdint>
#include <vector>

#include "core/grid/layout.hpp"
#include "core/support/aligned.hpp"
#include "modes/kernels/batch.hpp"

namespace dualwake {

/// The deposit first sums by the row on which a particle's shape is anchored. Those rows start
/// this far below the tile.
inline constexpr int kAnchorMargin = 2;
inline constexpr int kAnchorRows = kTileRows + 2 * kAnchorMargin;
static_assert(kAnchorRows % kMaxLanes == 0);

/// What a particle deposits at one z, per harmonic: J_theta on its rows and J_r on the faces
/// between them; and J_z on its rows.
constexpr int transverse_sums(int shape) {
  return 2 * shape + 1;
}
constexpr int axial_sums(int shape) {
  return shape + 1;
}

/// All sums at one z, padded to the widest vectors.
constexpr std::size_t most_sums(int shape, Harmonics harmonics) {
  return round_up(transverse_sums(shape) * harmonics.count(), kMaxLanes) +
         round_up(axial_sums(shape) * harmonics.count(), kMaxLanes);
}

/// A step, in cells, that is deposited although no push made it.
template <class Real>
struct Move {
  std::array<Real, 3> from, to;
  Real charge;
};

/// A tile's current on its way from the steps to the tile's buffer.
template <class Real>
struct DepositMemory {
  DepositMemory(int shape, Harmonics harmonics)
      : factors(kBatch * most_sums(shape, harmonics)),
        sums(kAnchorRows * (kMaxColumnWidth + 2 * kDepositMargin) * most_sums(shape, harmonics)),
        sums_by_row(2 * kAnchorRows * (most_sums(shape, harmonics) + 1)) {}

  Steps<Real> crossings;  ///< steps into another row, whose deposit is not complete yet
  alignas(64) BatchValues<Real, 5> z_sums{}, z_fluxes{};
  alignas(64) std::array<std::int32_t, kBatch> place{};
  int crossing_count = 0;
  AlignedVector<Real> factors;      ///< [step][sum]
  AlignedVector<Real> sums;         ///< [anchor row][z][sum]; zero between tiles
  AlignedVector<Real> sums_by_row;  ///< at one z: [sum][zeros, anchor row], and more zeros
  std::vector<Move<Real>> moves;
};

}  // namespace dualwake
