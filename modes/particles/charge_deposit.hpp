#pragma once

#include <complex>
#include <vector>

#include "core/grid/layout.hpp"
#include "modes/particles/shape.hpp"

namespace dualwake {

/// What a particle adds across z: its weights on a deposit buffer's rows, and on the planes.
struct RingWeights {
  RingWeights(const Vector3& place, const TileBox& box, int order, Planes run_planes,
              const RowMap& rows);

  /// Calls add(plane, amount).
  template <class Add>
  void for_each_plane(double charge, const Add& add) const {
    std::complex<double> phase = charge;
    for (int plane = 0; plane < planes.count(); ++plane) {
      if (plane > 0 && planes.mode(plane) > planes.mode(plane - 1)) phase *= turn;
      add(plane, planes.is_sine(plane) ? phase.imag() : phase.real());
    }
  }

  Planes planes;
  double x, r;
  ShapeWeights shape;
  int first_row;
  std::complex<double> turn;
};

/// Adds a charge at tile coordinates to a deposit buffer, which it creates if that is empty.
void deposit_charge(const Vector3& place, double charge, const TileBox& box, int shape,
                    Planes planes, const RowMap& rows, std::vector<double>& buffer);

}  // namespace dualwake
