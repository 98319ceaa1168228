#pragma once

#include "core/deck/deck.hpp"

namespace dualwake {

/// (1/r) d(r F)/dr + (1/r) G at a point is (outer F+ - inner F- + turning G) / radius, with F half
/// a row outside and inside it. That is the divergence across z, and the z component of the curl.
struct RadialStencil {
  double outer, inner, turning, radius;
};

/// All that depends on where the rows lie. A place `s` counts rows from the axis: row j spans
/// j < s < j + 1, so its lower face is at j and its centre at j + 1/2.
class RadialGrid {
 public:
  /// The largest eigenvalue of mode 0's transverse Laplacian, times dr^2; it is B_z's on the axis.
  static constexpr double kStiffestOfModeZero = 4.85;

  RadialGrid() = default;
  explicit RadialGrid(const Grid& grid, bool with_inertia = false)
      : box_rows_(grid.nr),
        dr_(grid.dr),
        map_(grid.rows),
        edge_(map_.distance(box_rows_)),
        outer_height_(map_.distance(box_rows_ + 0.5) - map_.distance(box_rows_ - 0.5)),
        has_inertia_(with_inertia) {}

  [[nodiscard]] const RowMap& map() const { return map_; }
  /// The unit of a particle's x and y.
  [[nodiscard]] double particle_unit() const { return dr_; }
  /// From the axis, in that unit. Beyond the box the rows are even, as the absorber needs them.
  [[nodiscard]] double distance(double s) const {
    return s > box_rows_ && !map_.is_uniform() ? edge_ + (s - box_rows_) * outer_height_
                                               : map_.distance(s);
  }
  [[nodiscard]] double radius(double s) const { return distance(s) * dr_; }
  /// The distance from s - 1/2 to s + 1/2.
  [[nodiscard]] double height(double s) const { return span(s) * dr_; }
  [[nodiscard]] double height_at_axis() const { return height(0.5); }
  /// Of the last row inside a radius, and inside the box.
  [[nodiscard]] double largest_height(double r_max = INFINITY) const {
    int rows = 0;
    while (rows < box_rows_ && radius(rows + 1e-9) < r_max) ++rows;
    return height(rows - 0.5);
  }
  /// The number of even rows in the box that would be this high.
  [[nodiscard]] double rows_for(double height) const { return radius(box_rows_) / height; }

  /// The cross-section between two places.
  [[nodiscard]] double area_between(double inner, double outer) const {
    return kPi * (square(distance(outer)) - square(distance(inner))) * square(dr_);
  }
  [[nodiscard]] double circumference(double s) const { return 2 * kPi * distance(s) * dr_; }
  /// The cross-section from s - 1/2 to s + 1/2.
  [[nodiscard]] double ring_area(double s) const { return circumference(s) * height(s); }
  /// The part of that which lies between the axis and r_max, for s on a centre or a face.
  [[nodiscard]] double area_in_box(double s) const {
    if (s > 0 && s < box_rows_) return ring_area(s);
    return s > box_rows_ ? 0
                         : area_between(std::max(s - 0.5, 0.0), std::min(s + 0.5, 1.0 * box_rows_));
  }

  /// On the axis it is the circulation around a disc of half a row.
  [[nodiscard]] RadialStencil stencil(double s) const {
    if (s <= 0) return {4, 0, 0, dr_};
    return {distance(s + 0.5) / span(s), distance(s - 0.5) / span(s), 1, radius(s)};
  }
  /// 1/r, and 0 on the axis, where all that it multiplies vanishes.
  [[nodiscard]] double inverse_radius(double s) const { return s > 0 ? 1 / radius(s) : 0; }

  /// A permittivity for E_z and a permeability for B_z of mode m, which are 1 but in about the
  /// first m rows, where those fields vanish. Gershgorin's bound then keeps every mode as soft as
  /// mode 0, so that none shortens the step.
  [[nodiscard]] double inertia(int m, double s) const {
    if (!has_inertia_ || m == 0 || s <= 0) return 1;
    const auto [outer, inner, turning, r] = stencil(s);
    const double bound =
        2 * (outer / height(s + 0.5) + inner / height(s - 0.5)) / r + square(m / r);
    return std::max(1.0, bound * square(dr_) / kStiffestOfModeZero);
  }
  [[nodiscard]] bool has_inertia() const { return has_inertia_; }

 private:
  [[nodiscard]] double span(double s) const { return distance(s + 0.5) - distance(s - 0.5); }

  int box_rows_ = 1;
  double dr_ = 1;
  RowMap map_;
  double edge_ = 1, outer_height_ = 1;
  bool has_inertia_ = false;
};

}  // namespace dualwake
