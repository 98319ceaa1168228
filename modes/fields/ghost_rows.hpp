#pragma once

#include "modes/fields/fields.hpp"

namespace dualwake {

/// Sets the transverse values of m = 1 that regularity fixes on the axis.
template <class T>
void fill_axis(Slab<T>& field, Planes planes, Range cells, bool electric) {
  const Component on_axis = electric ? kR : kTheta;
  const Component off_axis = electric ? kTheta : kR;
  for (int plane = 0; plane < planes.count(); ++plane) {
    if (planes.mode(plane) != 1) continue;
    // A uniform transverse field has F_r = -dF_theta/dtheta and F_theta = dF_r/dtheta.
    const auto sign = static_cast<T>((electric ? -1 : 1) * planes.signed_mode(plane));
    const T* other = field.rows(planes.at(off_axis, planes.partner(plane)), cells.begin);
    T* own = field.rows(planes.at(on_axis, plane), cells.begin);
    for (std::ptrdiff_t at = 0; at < std::ptrdiff_t{1} * cells.size() * field.stride();
         at += field.stride())
      own[at] = sign * (9 * other[at] - other[at + 1]) / 8;
  }
}

/// How a plane of a component goes on below the axis, by parity, and beyond the wall, by reflection
/// in a conductor.
template <class T>
struct GhostRows {
  GhostRows() = default;
  GhostRows(int component, int mode, Stagger stagger, const Layout& layout)
      : parity((mode % 2 == 0) == (component == kZ) ? 1 : -1),
        wall_parity(stagger.r_face ? 1 : -1),
        skip(stagger.r_face ? 1 : 0),
        wall(layout.rows()),
        zero_on_axis(stagger.r_face && mode != (component == kZ ? 0 : 1)) {}

  void fill(T* rows, std::ptrdiff_t stride, int slices) const {
    const auto reflect = [](const T* __restrict from, T sign, T* __restrict to) {
      for (int j = 0; j < kGhostRows; ++j) to[j] = sign * from[kGhostRows - 1 - j];
    };
    const GhostRows own = *this;  // which the stores cannot change
    for (int i = 0; i < slices; ++i, rows += stride) {
      if (own.zero_on_axis) rows[0] = 0;
      reflect(rows + own.wall - kGhostRows, own.wall_parity, rows + own.wall + own.skip);
      reflect(rows + own.skip, own.parity, rows - kGhostRows);
    }
  }

  T parity = 1, wall_parity = 1;
  int skip = 0;  ///< a face on the axis or the wall is its own image
  int wall = 0;
  bool zero_on_axis = false;
};

/// Completes a vector field on the axis, below it and beyond the wall.
template <class T>
void fill_ghost_rows(Slab<T>& field, Range cells, Stagger (*stagger_of)(int),
                     const Layout& layout) {
  const Planes planes = layout.planes();
  fill_axis(field, planes, cells, stagger_of(kR).r_face);
  for (int index = 0; index < field.planes(); ++index) {
    const int component = planes.component_at(index);
    GhostRows<T>(component, planes.mode(planes.plane_at(index)), stagger_of(component), layout)
        .fill(field.rows(index, cells.begin), field.stride(), cells.size());
  }
}

}  // namespace dualwake
