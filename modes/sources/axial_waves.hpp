#pragma once

#include <Eigen/Core>
#include <complex>
#include <functional>
#include <unsupported/Eigen/FFT>

namespace dualwake {

/// Complex amplitudes, (wave, row).
using Waves = Eigen::ArrayXXcd;

/// Writes real values on some cells as a sum of waves along z, and back.
///
/// In an open box the waves stand for a Fourier integral, so that whatever is made of them has no
/// periodic images. An FFT over a longer period carries the short waves. The long ones, whose
/// images would reach the box, go by Gauss quadrature instead, which is graded towards k = 0.
class AxialWaves {
 public:
  AxialWaves(int cells, bool periodic);

  [[nodiscard]] const Eigen::ArrayXd& k() const { return k_; }
  /// From (cell, row).
  Waves of(const Eigen::ArrayXXd& values);
  Eigen::ArrayXXd on_cells(const Waves& waves);

  /// Multiplies each wave by a function of its k.
  [[nodiscard]] Waves scaled(Waves waves,
                             const std::function<std::complex<double>(double)>& factor) const;

 private:
  int cells_, period_;
  Eigen::ArrayXd k_;        ///< the FFT's from 0 up, then the long waves'
  Eigen::ArrayXd weights_;  ///< of each wave in the sum
  /// The cosines and then the sines of the long waves, (cell, wave).
  Eigen::MatrixXd long_waves_;
  Eigen::FFT<double> fft_;
};

}  // namespace dualwake
