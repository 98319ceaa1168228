#pragma once

#include "modes/fields/fields.hpp"

namespace dualwake {

/// Sets the transverse values of m = 1 that regularity fixes on the axis.
template <class T>
void fill_axis(Slab<T>& field, Harmonics harmonics, Range cells, bool electric) {
  const Component on_axis = electric ? kR : kTheta;
  const Component off_axis = electric ? kTheta : kR;
  for (int harmonic = 0; harmonic < harmonics.count(); ++harmonic) {
    if (harmonics.mode(harmonic) != 1) continue;
    // A uniform transverse field has F_r = -dF_theta/dtheta and F_theta = dF_r/dtheta.
    const auto sign = static_cast<T>((electric ? -1 : 1) * harmonics.signed_mode(harmonic));
    const T* other = field.rows(harmonics.at(off_axis, harmonics.partner(harmonic)), cells.begin);
    T* own = field.rows(harmonics.at(on_axis, harmonic), cells.begin);
    for (std::ptrdiff_t at = 0; at < std::ptrdiff_t{1} * cells.size() * field.stride();
         at += field.stride())
      own[at] = sign * (9 * other[at] - other[at + 1]) / 8;
  }
}

/// How a harmonic of a component goes on below the axis, by parity, and beyond the wall, by
/// reflection in a conductor.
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
  const Harmonics harmonics = layout.harmonics();
  fill_axis(field, harmonics, cells, stagger_of(kR).r_face);
  for (int index = 0; index < field.harmonics(); ++index) {
    const int component = harmonics.component_at(index);
    GhostRows<T>(component, harmonics.mode(harmonics.harmonic_at(index)), stagger_of(component),
                 layout)
        .fill(field.rows(index, cells.begin), field.stride(), cells.size());
  }
}

}  // namespace dualwake
