// Grid light of frequency omega resonates with the plasma wherever omega is that of one of its
// aliases, (k + 2 pi nu) v, up to multiples of 2 pi / dt. There the shift d of the frequency obeys
//
//     d^3 = omega_p^2 G C S^2 K^2 f / (2 [k]_2 cos(omega dt / 2)),
//
// with the filter G, the gather's compensation C, the shapes S of the alias and across z, the
// wavenumber K across z, and the force f = (E - v B) / B. The growth is sqrt(3) / 2 times |d|.

#include "modes/fields/cherenkov.hpp"

#include <algorithm>
#include <cmath>

#include "modes/fields/fields.hpp"

namespace dualwake {
namespace {

/// What centring from faces leaves of a wave.
double centring_symbol(const std::vector<double>& weights, double k) {
  double sum = 0;
  for (int i = 0; i < std::ssize(weights); ++i)
    sum += weights[i] * std::cos(k * (i + 0.5 - 0.5 * static_cast<double>(weights.size())));
  return sum;
}

/// The square of a shape's spectrum at an alias of k.
double shape_squared(int order, double k, int alias) {
  return std::pow(2 * std::sin(k / 2) / (k + 2 * kPi * alias), 2 * order + 2);
}

struct AxialWave {
  double k, dispersion, on_b, centring, coupling;
};

}  // namespace

double cherenkov_rate(const Stencils& stencils, const Numerics& numerics, double dt,
                      double transverse, Stream stream) {
  constexpr int kAlong = 120;
  constexpr int kAcross = 40;
  const auto along_z = interpolation_weights(kCentringPoints, 0.5);
  const auto along_r = interpolation_weights(4, 0.5);
  std::vector<AxialWave> waves;
  for (int i = 1; i <= kAlong; ++i) {
    const double k = kPi * i / kAlong;
    const double two_point = 2 * std::sin(k / 2);
    const double compensation = 1 + numerics.axial_compensation() * square(two_point);
    waves.push_back({k, stencils.dispersion(k), stencils.on_b.symbol(k),
                     centring_symbol(along_z, k),
                     stream.density * stencils.along.symbol(k) * compensation / two_point});
  }

  double largest = 0;
  for (int j = 1; j <= kAcross; ++j) {
    const double q = kPi * j / kAcross;
    const double across = transverse * square(std::sin(q / 2));
    double shapes = 0;
    for (int alias = -2; alias <= 2; ++alias)
      shapes += shape_squared(numerics.shape, q, alias) * (q + 2 * kPi * alias);
    shapes *= centring_symbol(along_r, q) / (2 * std::sin(q / 2));
    std::array<double, 10> before{};
    for (const AxialWave& wave : waves) {
      const double frequency = std::sqrt(wave.dispersion + across);
      const double phase = std::asin(std::min(frequency * dt / 2, 0.9999));
      for (int branch = 0; branch < 10; ++branch) {
        const int alias = branch / 2 - 2;
        const double sign = branch % 2 == 0 ? 1 : -1;
        const double detuning = std::remainder(
            2 * sign * phase - (wave.k + 2 * kPi * alias) * stream.speed * dt, 2 * kPi);
        if (detuning * std::exchange(before[branch], detuning) >= 0 || std::abs(detuning) > 1)
          continue;
        const double force =
            sign * wave.on_b / frequency - stream.speed * std::cos(phase) * wave.centring;
        largest = std::max(largest,
                           std::abs(wave.coupling * shape_squared(numerics.shape, wave.k, alias) *
                                    shapes * across * force / (2 * std::cos(phase))));
      }
    }
  }
  return std::numbers::sqrt3 / 2 * std::cbrt(largest);
}

}  // namespace dualwake
