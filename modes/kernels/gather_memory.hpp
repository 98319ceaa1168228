#pragma once

#include <cstdint>

#include "modes/fields/fields.hpp"
#include "modes/kernels/batch.hpp"

namespace dualwake {

/// The centred fields around a tile: rows, and the length of a row.
inline constexpr int kNodeRows = kTileRows + 2 * kGatherMargin;
inline constexpr int kNodeColumns = kMaxColumnWidth + 2 * kGatherMargin + 1;
static_assert(kNodeRows % kMaxLanes == 0);
/// Nodes from one row to the next.
inline constexpr int kNodeStride = 2 * kNodeColumns;

/// A node has the planes of E and of B. The last two are kept apart, so that two modes fill exactly
/// one vector of 16 floats.
inline constexpr int kSpareValues = 2;
constexpr int main_values(Planes planes) {
  return 2 * planes.of_vector() - kSpareValues;
}

/// The fields at the cell centres around a tile, with all values of a node side by side.
template <class Real>
struct StagedFields {
  explicit StagedFields(Planes planes)
      : nodes(std::size_t{2} * kNodeRows * kNodeColumns * round_up(main_values(planes), kMaxLanes)),
        spare_nodes((2 * kNodeRows * kNodeColumns + 4) * kSpareValues) {}

  /// A slice of one value on its way into `nodes`, before centring along z; and one per lane after.
  alignas(64) std::array<Real, (kNodeColumns + kCentringPoints) * kNodeRows> faces{};
  alignas(64) std::array<std::array<Real, (kNodeColumns + 3) * kNodeRows>, kMaxLanes> slices{};
  /// [row][itself, the rise to the next][z][value]; the values are the planes of E, then of B.
  AlignedVector<Real> nodes;
  AlignedVector<Real> spare_nodes;  ///< the same for the last two values
};

/// A batch's weights, and the fields at its particles.
template <class Real>
struct GatherMemory {
  explicit GatherMemory(Planes planes)
      : values((round_up(main_values(planes), kMaxLanes) + 4 * kSpareValues) * kBatch) {}

  /// Along r, the total weight from each row but the first outward.
  alignas(64) BatchValues<Real, 4> r_weights{}, z_weights{};
  alignas(64) std::array<std::int32_t, kBatch> node{};
  alignas(64) BatchValues<Real, 6> external{};  ///< E and B, Cartesian
  AlignedVector<Real> values;                   ///< [value of a node][particle]
};

}  // namespace dualwake
