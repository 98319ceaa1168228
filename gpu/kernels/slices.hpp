#pragma once

// Kernels that copy, complete and centre fields. Each thread makes one value.

#include "gpu/kernels/box.hpp"
#include "modes/fields/fields.hpp"

namespace dualwake::gpu {

/// Copies some lanes of some cells to or from a packed array [plane][z][lane].
template <class Real>
struct CopyBlock {
  DUALWAKE_DEVICE void operator()(int i, int plane) const {
    Real& value = field(plane, first_z + i / lanes, first_lane + i % lanes);
    Real& copy = packed[std::int64_t{plane} * cells * lanes + i];
    (unpacks ? value : copy) = unpacks ? copy : value;
  }

  Planes<Real> field;
  Pointer<Real> packed;
  int first_z, cells, first_lane, lanes;
  bool unpacks;
};

/// Fills both halos of a periodic box.
template <class Real>
struct WrapHalos {
  DUALWAKE_DEVICE void operator()(int i, int plane) const {
    const int slice = i / field.stride;
    const int z = slice < kHalo ? slice - kHalo : cells + slice - kHalo;
    field(plane, z, i % field.stride) = field(plane, wrap(z, cells), i % field.stride);
  }

  Planes<Real> field;
  int cells;
};

/// Sets the values on the axis, below it and beyond the wall, of one field or two.
template <class Real>
struct FillGhostRows {
  DUALWAKE_DEVICE void operator()(int i, int which) const {
    const Planes<Real> field = which == 0 ? first : second;
    const int z = i / ghosts.count;
    const SliceMatrix::Result result = ghosts.results[i % ghosts.count];
    field(result.plane, z, result.lane) = static_cast<Real>(
        ghosts.apply(result, [&](int plane, int lane) { return field(plane, z, lane); }));
  }

  SliceMatrix ghosts;
  Planes<Real> first, second;
};

/// Cells beyond the box that have centred fields. An electron may be born just outside it.
inline constexpr int kCentredMargin = kGatherMargin + 1;

/// Weights that give the value at a centre, from the one `before` places earlier on.
template <class Real>
struct Taps {
  Pointer<Real> weights;
  int count = 0, before = 0;
};

/// Of the planes of E and then of B.
DUALWAKE_DEVICE inline Stagger stagger_of_node(Harmonics harmonics, int plane) {
  const int component = harmonics.component_at(plane);
  return component < 3 ? electric_stagger(component) : magnetic_stagger(component - 3);
}

/// The first half of the centring, along r. It also marks the tiles that a field has reached.
template <class Real>
struct CentreRows {
  static constexpr int kMargin = kCentredMargin + kCentringPoints / 2 + 1;

  DUALWAKE_DEVICE void operator()(int plane, int z, int lane) const {
    const int row = lane - kGhostRows;
    if (row < -kGatherMargin || row >= box.nr + kGatherMargin) return;
    const bool electric = plane < box.harmonics.of_vector();
    const Planes<Real> field = electric ? e : b;
    const int own = electric ? plane : plane - box.harmonics.of_vector();
    const Taps<Real> taps = stagger_of_node(box.harmonics, plane).r_face ? on_faces : on_centres;
    Real sum = 0;
    for (int k = 0; k < taps.count; ++k)
      sum += taps.weights[k] * field(own, z, lane + k - taps.before);
    centred(plane, z, lane) = sum;
    if (electric && z >= 0 && z < box.cells && !(std::abs(e(own, z, lane)) <= negligible))
      mark_tiles(z, row);
  }

  DUALWAKE_DEVICE void mark_tiles(int z, int row) const {
    for (int along = -kCentredReach; along <= kCentredReach; along += kCentredReach) {
      const int column = box.column_at(z + along);
      for (int across = -kGatherMargin; across <= kGatherMargin; across += 2 * kGatherMargin) {
        int& mark = reached[box.tile_of(column, static_cast<Real>(row + across))];
        if (mark == 0) mark = 1;
      }
    }
  }

  Box box;
  Planes<Real> e, b, centred;
  Taps<Real> on_centres, on_faces;
  Real negligible;
  Pointer<int> reached;  ///< by tile
};

/// The second half, along z.
template <class Real>
struct CentreCells {
  DUALWAKE_DEVICE void operator()(int plane, int z, int lane) const {
    if (lane < kGhostRows - kGatherMargin || lane >= kGhostRows + nr + kGatherMargin) return;
    const Taps<Real> taps = stagger_of_node(harmonics, plane).z_face ? on_faces : on_centres;
    Real sum = 0;
    for (int k = 0; k < taps.count; ++k)
      sum += taps.weights[k] * centred(plane, z + k - taps.before, lane);
    nodes(plane, z, lane) = sum;
  }

  Harmonics harmonics;
  int nr;
  Planes<Real> centred, nodes;
  Taps<Real> on_centres, on_faces;
};

}  // namespace dualwake::gpu
