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
  RadialGrid() = default;
  explicit RadialGrid(const Grid& grid) : box_rows_(grid.nr), dr_(grid.dr) {}

  [[nodiscard]] double radius(double s) const { return s * dr_; }
  [[nodiscard]] double place(double radius) const { return radius / dr_; }
  /// The distance from s - 1/2 to s + 1/2.
  [[nodiscard]] double height(double /*s*/) const { return dr_; }
  [[nodiscard]] double height_at_axis() const { return height(0.5); }
  [[nodiscard]] double largest_height() const { return height(box_rows_ - 0.5); }
  /// The number of rows in the box that would make those at the axis this high.
  [[nodiscard]] double rows_for(double height) const { return radius(box_rows_) / height; }
  /// The unit of a particle's x and y, in which its distance from the axis is its place.
  [[nodiscard]] double particle_unit() const { return dr_; }

  /// The cross-section between two places.
  [[nodiscard]] double area_between(double inner, double outer) const {
    return kPi * (square(outer) - square(inner)) * square(dr_);
  }
  [[nodiscard]] double circumference(double s) const { return 2 * kPi * s * dr_; }
  /// The cross-section from s - 1/2 to s + 1/2.
  [[nodiscard]] double ring_area(double s) const { return circumference(s) * height(s); }
  /// The part of that which lies between the axis and r_max, for s on a centre or a face.
  [[nodiscard]] double area_in_box(double s) const {
    if (s == 0) return square(dr_) * (kPi / 4);
    if (s < box_rows_) return square(dr_) * (2 * kPi * s);
    return s == box_rows_ ? square(dr_) * (kPi * (s - 0.25)) : 0;
  }

  /// On the axis it is the circulation around a disc of half a row.
  [[nodiscard]] RadialStencil stencil(double s) const {
    return s > 0 ? RadialStencil{s + 0.5, s - 0.5, 1, radius(s)} : RadialStencil{4, 0, 0, dr_};
  }
  /// 1/r, and 0 on the axis, where all that it multiplies vanishes.
  [[nodiscard]] double inverse_radius(double s) const { return s > 0 ? 1 / radius(s) : 0; }

 private:
  int box_rows_ = 1;
  double dr_ = 1;
};

}  // namespace dualwake
