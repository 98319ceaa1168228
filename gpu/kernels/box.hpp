#pragma once

// The grid, as kernels see it. All columns lie in one flat array, and `z` counts cells from the
// first of them. A lane is a place in a slice, whose ghost rows come first.

#include "core/grid/layout.hpp"
#include "core/support/aligned.hpp"
#include "gpu/device/atomics.hpp"
#include "gpu/device/buffer.hpp"
#include "modes/physics/scalar.hpp"

namespace dualwake::gpu {

/// Like a Slab: [plane][z][lane], with kHalo more cells at each end.
template <class T>
struct Planes {
  DUALWAKE_DEVICE T& operator()(int plane, int z, int lane) const {
    return values[plane * plane_size + ((z + kHalo) * stride + lane)];
  }

  Pointer<T> values;
  std::int64_t plane_size = 0;
  int stride = 0;
};

/// A column's cells. Its particles count z from its middle, as in a TileBox.
struct Column {
  [[nodiscard]] DUALWAKE_DEVICE int half() const { return width / 2; }
  [[nodiscard]] DUALWAKE_DEVICE int origin() const { return first + half(); }

  int first, width;
};

/// The whole part of a value, within bounds. NaN gives the lower one.
template <class Real>
DUALWAKE_DEVICE int index_within(Real value, int low, int high) {
  if (!(value >= static_cast<Real>(low))) return low;
  return value < static_cast<Real>(high) ? static_cast<int>(std::floor(value)) : high;
}

struct Box {
  /// `index` counts from the first column.
  [[nodiscard]] DUALWAKE_DEVICE Column column(int index) const {
    if (cells == columns * kColumnWidth) return {index * kColumnWidth, kColumnWidth};
    const auto first = static_cast<int>(std::int64_t{index} * cells / columns);
    return {first, static_cast<int>(std::int64_t{index + 1} * cells / columns) - first};
  }
  /// Beyond the ends of an open box, the last one there.
  [[nodiscard]] DUALWAKE_DEVICE int column_at(int z) const {
    z = periodic ? wrap(z, cells) : std::clamp(z, 0, cells - 1);
    return static_cast<int>((std::int64_t{z + 1} * columns - 1) / cells);
  }
  /// The laboratory's z of a place in a column.
  [[nodiscard]] DUALWAKE_DEVICE double z_of(Column own, double z) const {
    return static_cast<double>(first_cell + own.origin()) + z;
  }
  /// The cell of a column's particle, which stays in that column.
  template <class Real>
  [[nodiscard]] DUALWAKE_DEVICE static int cell_of(Column own, Real z) {
    return own.origin() + index_within(z, -own.half(), own.width - own.half() - 1);
  }
  template <class Real>
  [[nodiscard]] DUALWAKE_DEVICE int row_of(Real r) const {
    return index_within(r, 0, nr - 1);
  }
  template <class Real>
  [[nodiscard]] DUALWAKE_DEVICE int tile_of(int column_index, Real r) const {
    return column_index * tiles + row_of(r) / kTileRows;
  }

  Harmonics harmonics{1};
  RowMap rows;
  Frame frame;
  double dt = 0;
  int cells = 0, columns = 0, stride = 0;
  int nr = 0, tiles = 0;  ///< of a column
  bool periodic = false;
  // These move with the window.
  int first_column = 0;
  std::int64_t first_cell = 0;
};

/// Where a particle is: its radius in rows, its azimuth from the mirror, and z in its column.
template <class Real>
struct Place {
  DUALWAKE_DEVICE Place(const Box& box, const std::array<Real, 3>& position)
      : polar(physics::to_polar(position[0], position[1])), z(position[2]) {
    const Mirror mirror = box.harmonics.mirror();
    if (box.harmonics.mirrored())
      polar.azimuth.turn_by({static_cast<Real>(mirror.x), static_cast<Real>(-mirror.y)});
    polar.r = physics::row_at(box.rows, polar.r);
  }

  physics::Polar<Real> polar;
  Real z;
};

/// A linear map within each slice of a vector field, as a sparse matrix.
struct SliceMatrix {
  struct Term {
    int plane, lane;
    double factor;
  };
  /// Its terms are those from `first` to `end`.
  struct Result {
    int plane, lane, first, end;
  };

  /// `source(plane, lane)` gives the slice's values.
  template <class Source>
  DUALWAKE_DEVICE double apply(const Result& result, const Source& source) const {
    double sum = 0;
    for (int k = result.first; k < result.end; ++k) {
      const Term term = terms[k];
      sum += term.factor * source(term.plane, term.lane);
    }
    return sum;
  }

  Pointer<Result> results;
  Pointer<Term> terms;
  int count = 0;  ///< of the results
};

}  // namespace dualwake::gpu
