#pragma once

#include "modes/fields/fields.hpp"

namespace dualwake {

/// Sets the values of a vector field that regularity fixes on the axis.
template <class T>
void fill_axis(Slab<T>& field, Planes planes, std::int64_t z, bool electric) {
  const Component on_axis = electric ? kR : kTheta;
  const Component off_axis = electric ? kTheta : kR;
  for (int plane = 0; plane < planes.count(); ++plane) {
    T value = 0;
    if (planes.mode(plane) == 1) {
      // A uniform transverse field has F_r = -dF_theta/dtheta and F_theta = dF_r/dtheta.
      const T* other = field.rows(planes.at(off_axis, planes.partner(plane)), z);
      value = static_cast<T>((electric ? -1 : 1) * planes.signed_mode(plane)) *
              (9 * other[0] - other[1]) / 8;
    }
    field.rows(planes.at(on_axis, plane), z)[0] = value;
    if (!electric && plane > 0) field.rows(planes.at(kZ, plane), z)[0] = 0;
  }
}

/// Completes a vector field on the axis, below it by parity, and beyond the wall by reflection
/// in a conductor.
template <class T>
void fill_ghost_rows(Slab<T>& field, Range cells, Stagger (*stagger_of)(int),
                     const Layout& layout) {
  const Planes planes = layout.planes();
  const int wall = layout.rows();
  for (std::int64_t z = cells.begin; z < cells.end; ++z)
    fill_axis(field, planes, z, stagger_of(kR).r_face);
  for (int index = 0; index < field.planes(); ++index) {
    const int component = planes.component_at(index);
    const T parity = (planes.mode(planes.plane_at(index)) % 2 == 0) == (component == kZ) ? 1 : -1;
    const bool on_faces = stagger_of(component).r_face;
    for (std::int64_t z = cells.begin; z < cells.end; ++z) {
      T* rows = field.rows(index, z);
      for (int j = 1; j <= kGhostRows; ++j) {
        if (on_faces) {
          rows[-j] = parity * rows[j];
          rows[wall + j] = rows[wall - j];
        } else {
          rows[-j] = parity * rows[j - 1];
          rows[wall + j - 1] = -rows[wall - j];
        }
      }
    }
  }
}

}  // namespace dualwake
