#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "modes/fields/fields.hpp"

namespace dualwake {

/// Particles that go through each phase of the kernel together.
inline constexpr int kBatch = 64;

/// The centred fields around a tile: rows, and the length of a row.
inline constexpr int kNodeRows = kTileRows + 2 * kGatherMargin;
inline constexpr int kNodeColumns = kMaxColumnWidth + 2 * kGatherMargin + 1;
static_assert(kNodeRows % kMaxLanes == 0);
/// Nodes from one row to the next.
inline constexpr int kNodeStride = 2 * kNodeColumns;

/// A node has 6 * planes values, always 2 more than a multiple of 4. The last two are kept apart,
/// so that two modes fill exactly one vector of 16 floats.
inline constexpr int kSpareValues = 2;
constexpr int main_values(int planes) {
  return 6 * planes - kSpareValues;
}

/// The deposit first sums by the row on which a particle's shape is anchored. Those rows start
/// this far below the tile.
inline constexpr int kAnchorMargin = 2;
inline constexpr int kAnchorRows = kTileRows + 2 * kAnchorMargin;
static_assert(kAnchorRows % kMaxLanes == 0);

/// What a particle deposits at one z, per plane: J_theta on its rows and J_r on the faces between
/// them; and J_z on its rows.
constexpr int transverse_sums(int shape) {
  return 2 * shape + 1;
}
constexpr int axial_sums(int shape) {
  return shape + 1;
}

/// All sums at one z, padded to the widest vectors.
constexpr std::size_t most_sums(int shape, int planes) {
  return round_up(transverse_sums(shape) * planes, kMaxLanes) +
         round_up(axial_sums(shape) * planes, kMaxLanes);
}

/// Up to a batch of steps, in cells.
template <class Real>
struct alignas(64) Steps {
  struct Places {
    std::array<Real, kBatch> r{}, cosine{}, sine{}, z{};

    void set(int i, const Places& source, int at) {
      r[i] = source.r[at];
      cosine[i] = source.cosine[at];
      sine[i] = source.sine[at];
      z[i] = source.z[at];
    }
  };

  void set(int i, const Steps& source, int at) {
    from.set(i, source.from, at);
    to.set(i, source.to, at);
    charge[i] = source.charge[at];
  }

  Places from, to;
  std::array<Real, kBatch> charge{};
};

/// A step, in cells, that is deposited although no push made it.
template <class Real>
struct Move {
  std::array<Real, 3> from, to;
  Real charge;
};

/// One thread's scratch memory for the tile that it works on.
template <class Real>
struct Workspace {
  template <class T, int kCount = 1>
  using Lanes = std::array<std::array<T, kBatch>, kCount>;

  Workspace(int shape, int plane_count)
      : planes(plane_count),
        nodes(std::size_t{2} * kNodeRows * kNodeColumns * round_up(main_values(planes), kMaxLanes)),
        spare_nodes((2 * kNodeRows * kNodeColumns + 4) * kSpareValues),
        factors(kBatch * most_sums(shape, planes)),
        sums(kAnchorRows * (kMaxColumnWidth + 2 * kDepositMargin) * most_sums(shape, planes)),
        sums_by_row(2 * kAnchorRows * (most_sums(shape, planes) + 1)),
        gathered((round_up(main_values(planes), kMaxLanes) + 4 * kSpareValues) * kBatch) {}

  Steps<Real> steps;      ///< of the batch
  Steps<Real> crossings;  ///< steps into another row, whose deposit is not complete yet
  /// Along r, the total weight from each row but the first outward.
  alignas(64) Lanes<Real, 4> r_weights{}, z_weights{};
  alignas(64) Lanes<Real, 5> z_means{}, z_fluxes{};
  alignas(64) std::array<std::int32_t, kBatch> node{}, place{};
  alignas(64) Lanes<Real, 6> external{};
  /// A slice of one value on its way into `nodes`, before centring along z; and one per lane after.
  alignas(64) std::array<Real, (kNodeColumns + kCentringPoints) * kNodeRows> faces{};
  alignas(64) std::array<std::array<Real, (kNodeColumns + 3) * kNodeRows>, kMaxLanes> slices{};
  /// For each cell around the tile, [z][row]: a bound on the |E| that an ion in it can gather, at
  /// any azimuth; and the lowest charge state that is safe from it.
  alignas(64) std::array<Real, kNodeColumns * kNodeRows> field_bounds{}, safe_states{};

  int planes;
  int crossing_count = 0;
  TileBox box;
  /// [row][itself, the rise to the next][z][value]; values are E, B by component, then plane.
  AlignedVector<Real> nodes;
  AlignedVector<Real> spare_nodes;  ///< the same for the last two values
  AlignedVector<Real> factors;      ///< [step][sum]
  AlignedVector<Real> sums;         ///< [anchor row][z][sum]; zero between tiles
  AlignedVector<Real> sums_by_row;  ///< at one z: [sum][zeros, anchor row], and more zeros
  AlignedVector<Real> gathered;     ///< [value][particle]

  std::vector<int> exposed;          ///< the first ions of vectors that the field could ionize
  std::vector<int> flagged;          ///< particles that left the tile, or ions that ionize
  std::vector<Real> flagged_fields;  ///< per such ion: cos, sin, and the planes of E
  std::vector<Move<Real>> moves;
  std::vector<std::int32_t> sort_keys;
  std::vector<int> sort_counts;
  std::vector<std::uint64_t> sort_scratch;
};

}  // namespace dualwake
