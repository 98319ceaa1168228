#pragma once

#include <complex>

#include "core/grid/planes.hpp"

namespace dualwake {

/// Outputs have all planes, with theta counted from x. Each is a multiple of one that the run has.
struct WholePlane {
  WholePlane(Planes stored, int whole_plane, Parity parity) : plane(whole_plane) {
    if (!stored.mirrored()) return;
    const Planes whole(stored.modes());
    plane = whole.mode(whole_plane);
    // C + i S of cos m (theta - phi) is exp(i m phi), and that of the sine is i times as much.
    std::complex<double> amplitude = parity == Parity::kOdd ? std::complex(0.0, 1.0) : 1.0;
    for (int m = 0; m < plane; ++m) amplitude *= std::complex(stored.mirror().x, stored.mirror().y);
    factor = whole.is_sine(whole_plane) ? amplitude.imag() : amplitude.real();
  }

  int plane;
  double factor = 1;
};

}  // namespace dualwake
