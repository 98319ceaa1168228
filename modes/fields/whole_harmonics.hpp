#pragma once

#include <complex>

#include "core/grid/harmonics.hpp"

namespace dualwake {

/// Outputs have all harmonics, with theta counted from x. Each is a multiple of one that the run
/// has.
struct WholeHarmonic {
  WholeHarmonic(Harmonics stored, int whole_harmonic, Parity parity) : harmonic(whole_harmonic) {
    if (!stored.mirrored()) return;
    const Harmonics whole(stored.modes());
    harmonic = whole.mode(whole_harmonic);
    // C + i S of cos m (theta - phi) is exp(i m phi), and that of the sine is i times as much.
    std::complex<double> amplitude = parity == Parity::kOdd ? std::complex(0.0, 1.0) : 1.0;
    for (int m = 0; m < harmonic; ++m)
      amplitude *= std::complex(stored.mirror().x, stored.mirror().y);
    factor = whole.is_sine(whole_harmonic) ? amplitude.imag() : amplitude.real();
  }

  int harmonic;
  double factor = 1;
};

}  // namespace dualwake
