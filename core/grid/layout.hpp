#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "core/deck/deck.hpp"
#include "core/grid/harmonics.hpp"
#include "core/grid/radial_grid.hpp"

namespace dualwake {

/// A half-open range of cells or columns, counted in the laboratory frame.
struct Range {
  std::int64_t begin = 0;
  std::int64_t end = 0;

  [[nodiscard]] int size() const {
    return static_cast<int>(std::max<std::int64_t>(end - begin, 0));
  }
  [[nodiscard]] bool contains(std::int64_t i) const { return begin <= i && i < end; }
  [[nodiscard]] Range widened(int by) const { return {begin - by, end + by}; }
  [[nodiscard]] Range overlap(Range other) const {
    const std::int64_t first = std::max(begin, other.begin);
    return {first, std::max(first, std::min(end, other.end))};
  }
  bool operator==(const Range&) const = default;
};

// A checkpoint stores columns as they are, so these sizes are part of its format.
inline constexpr int kColumnWidth = 32;
inline constexpr int kTileRows = 12;
inline constexpr int kGhostRows = 4;
inline constexpr int kAbsorberRows = 16;

/// A periodic box shares its remainder out among its columns.
inline constexpr int kMaxColumnWidth = 2 * kColumnWidth - 1;
/// Cells that a rank keeps of each neighbour. No stencil reaches further.
inline constexpr int kHalo = kColumnWidth;
/// Cells beyond its tile that a particle's deposit can reach, in z and in r.
inline constexpr int kDepositMargin = 4;
/// Rows of a tile's deposit buffer, which starts kDepositMargin rows below the tile.
inline constexpr int kDepositRows = kTileRows + 2 * kDepositMargin;

/// Where a tile lies. Its particles count z in cells from `origin()`, and x and y from the
/// axis in RadialGrid::particle_unit.
struct TileBox {
  Range cells;
  int first_row = 0;

  [[nodiscard]] int width() const { return cells.size(); }
  [[nodiscard]] int half_width() const { return width() / 2; }
  [[nodiscard]] std::int64_t origin() const { return cells.begin + half_width(); }
  /// Values in one harmonic of a deposit buffer, [z][row].
  [[nodiscard]] int deposit_size() const { return (width() + 2 * kDepositMargin) * kDepositRows; }
  bool operator==(const TileBox&) const = default;
};

/// How the laboratory frame is cut into columns and tiles, and which of them exist at a step.
/// Cell i spans i < z < i + 1.
class Layout {
 public:
  Layout() = default;
  Layout(const Grid& grid, double dt, std::optional<Mirror> mirror = {}, bool axis_inertia = false)
      : grid_(grid),
        radial_(grid, axis_inertia),
        harmonics_(mirror ? Harmonics(grid.modes, *mirror) : Harmonics(grid.modes)),
        dt_(dt) {}

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] const RadialGrid& radial() const { return radial_; }
  [[nodiscard]] Harmonics harmonics() const { return harmonics_; }
  /// Rows up to the conducting wall, which an open box has behind its absorber.
  [[nodiscard]] int rows() const { return grid_.nr + (grid_.open_r ? kAbsorberRows : 0); }
  /// Values stored per z: the rows, the wall face and the ghosts on both sides.
  [[nodiscard]] int stride() const;
  [[nodiscard]] int tiles_per_column() const { return (grid_.nr + kTileRows - 1) / kTileRows; }

  /// Cells outside the box at its back and front, for the absorbers.
  [[nodiscard]] int back_padding() const;
  [[nodiscard]] int front_padding() const;
  [[nodiscard]] bool window_at_light_speed() const;

  /// How far the window has moved, in cells.
  [[nodiscard]] double window_shift(double step) const;
  /// The cells of the box as the user sees it.
  [[nodiscard]] Range window(std::int64_t step) const;
  [[nodiscard]] Range columns(std::int64_t step) const;
  /// The columns that have their plasma. Those ahead stay empty, so that no current is cut off.
  [[nodiscard]] Range loaded_columns(std::int64_t step) const;

  [[nodiscard]] Range cells(Range columns) const;
  [[nodiscard]] Range cells(std::int64_t column) const { return cells(Range{column, column + 1}); }
  [[nodiscard]] std::int64_t column_at(std::int64_t cell) const;
  [[nodiscard]] TileBox tile_box(std::int64_t column, int tile) const {
    return {cells(column), tile * kTileRows};
  }

 private:
  [[nodiscard]] std::int64_t periodic_columns() const {
    return std::max(1, grid_.nz / kColumnWidth);
  }
  [[nodiscard]] std::int64_t first_cell(std::int64_t column) const;

  Grid grid_;
  RadialGrid radial_;
  Harmonics harmonics_{1};
  double dt_ = 0;
};

}  // namespace dualwake
