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

/// A node has six components, those of E and then those of B.
inline constexpr int kFirstOfB = 3;
constexpr Parity node_parity(int component) {
  return component < kFirstOfB ? electric_parity(component)
                               : magnetic_parity(component - kFirstOfB);
}
/// Where a node has one harmonic of a component. Harmonics of zeros, which the components 1, 3 and
/// 5 have with a mirror, are left out.
constexpr int node_value(Harmonics harmonics, int component, int harmonic) {
  return harmonics.at(component, harmonic) - (harmonics.mirrored() ? (component + 1) / 2 : 0);
}
constexpr int electric_values(Harmonics harmonics) {
  return node_value(harmonics, kZ, harmonics.count());
}

/// Without a mirror the last two values are kept apart, so that two modes fill exactly one vector
/// of 16 floats. With it, three modes fit in one.
inline constexpr int kSpareValues = 2;
constexpr int main_values(Harmonics harmonics) {
  return node_value(harmonics, kFirstOfB + kZ, harmonics.count()) -
         (harmonics.mirrored() ? 0 : kSpareValues);
}

/// The fields at the cell centres around a tile, with all values of a node side by side.
template <class Real>
struct CentredFields {
  CentredFields(const Numerics& numerics, Harmonics harmonics)
      : axial_compensation(numerics.axial_compensation()),
        radial_compensation(numerics.radial_compensation()),
        nodes(std::size_t{2} * kNodeRows * kNodeColumns *
              round_up(main_values(harmonics), kMaxLanes)),
        spare_nodes((2 * kNodeRows * kNodeColumns + 4) * kSpareValues) {}

  /// A slice of one value on its way into `nodes`, before centring along z; and one per lane after.
  alignas(64) std::array<Real, (kNodeColumns + kCentringPoints + 2) * kNodeRows> faces{};
  alignas(64) std::array<std::array<Real, (kNodeColumns + 3) * kNodeRows>, kMaxLanes> slices{};
  double axial_compensation, radial_compensation;
  /// [row][itself, the rise to the next][z][value]; see node_value.
  AlignedVector<Real> nodes;
  AlignedVector<Real> spare_nodes;  ///< the same for the last two values
};

/// A batch's weights, and the fields at its particles.
template <class Real>
struct GatherMemory {
  explicit GatherMemory(Harmonics harmonics)
      : values((round_up(main_values(harmonics), kMaxLanes) + 4 * kSpareValues) * kBatch) {}

  void drop_magnetic(Harmonics harmonics) {
    std::fill(values.begin() + electric_values(harmonics) * kBatch, values.end(), Real{0});
  }

  /// Along r, the total weight from each row but the first outward.
  alignas(64) BatchValues<Real, 4> r_weights{}, z_weights{};
  alignas(64) std::array<std::int32_t, kBatch> node{};
  AlignedVector<Real> values;  ///< [value of a node][particle]
};

}  // namespace dualwake
