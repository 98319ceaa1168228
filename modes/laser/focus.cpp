#include "modes/laser/focus.hpp"

#include <algorithm>
#include <bit>
#include <unsupported/Eigen/FFT>

#include "modes/laser/propagation.hpp"

namespace dualwake {
namespace {

/// Without the weak waves at both ends of the spectrum, which are most of a file's.
Pulse strong_waves(const RawPulse& raw) {
  const auto power = [](Complex wave) { return std::norm(wave); };
  const double least = 1e-7 * power(std::ranges::max(raw.line, {}, power));
  int first = 0;
  auto end = static_cast<int>(raw.line.size());
  while (power(raw.line[first]) < least) ++first;
  while (power(raw.line[end - 1]) < least) --end;
  Pulse pulse = raw.pulse;
  pulse.k.assign(raw.pulse.k.begin() + first, raw.pulse.k.begin() + end);
  pulse.amplitude = [all = raw.pulse.amplitude, first](int n, int i, double r) {
    return all(n, first + i, r);
  };
  return pulse;
}

/// The highest field at any time inside a radius, on a scale that depends on the wavenumbers alone.
double relative_peak(const Pulse& pulse, double reach) {
  constexpr int kRadii = 200;
  const int angles = pulse.energy_shares.size() > 1 ? 64 : 1;
  const auto waves = std::ssize(pulse.k);
  const auto times = static_cast<int>(std::bit_ceil(8 * pulse.k.size()));
  Eigen::FFT<double> fft;
  Eigen::VectorXcd spectrum(waves);
  Eigen::VectorXcd field(times);
  double peak = 0;
  for (int j = 0; j < kRadii; ++j) {
    Eigen::MatrixXcd spectra = Eigen::MatrixXcd::Zero(times, angles);
    for (const auto& [n, share] : pulse.energy_shares) {
      for (int i = 0; i < waves; ++i) spectrum(i) = pulse.amplitude(n, i, j * reach / kRadii);
      for (int a = 0; a < angles; ++a)
        spectra.col(a).head(waves) += std::polar(1.0, 2 * kPi * n * a / angles) * spectrum;
    }
    for (int a = 0; a < angles; ++a) {
      fft.inv(field.data(), &spectra(0, a), times);
      peak = std::max(peak, field.cwiseAbs2().maxCoeff());
    }
  }
  return std::sqrt(peak);
}

}  // namespace

/// From the moments of a ray's distance from the axis and its slope, which for a wave
/// u(r) exp(i n theta) is -i grad / k.
Caustic caustic_of(const Pulse& pulse, double reach) {
  constexpr int kRings = 1500;
  constexpr int kMostWaves = 400;
  const double dr = reach / kRings;
  const auto waves = static_cast<int>(pulse.k.size());
  double energy = 0, radius_squared = 0, radius_slope = 0, slope_squared = 0;
  for (const auto& [n, share] : pulse.energy_shares) {
    for (int i = 0; i < waves; i += 1 + waves / kMostWaves) {
      Complex inner = pulse.amplitude(n, i, 0);
      // The last ring is left out: rounding may put it beyond a file's samples.
      for (int ring = 1; ring < kRings; ++ring) {
        const Complex outer = pulse.amplitude(n, i, ring * dr);
        const double r = (ring - 0.5) * dr;
        const Complex u = (outer + inner) / 2.;
        const Complex slope = (outer - inner) / (dr * pulse.k[i]);
        energy += r * std::norm(u);
        radius_squared += r * std::norm(r * u);
        radius_slope += r * r * (std::conj(u) * slope).imag();
        slope_squared += r * (std::norm(slope) + std::norm(n / (r * pulse.k[i]) * u));
        inner = outer;
      }
    }
  }
  const double to_focus = slope_squared > 0 ? -radius_slope / slope_squared : 0;
  const double in_focus = std::max(radius_squared + to_focus * radius_slope, 0.0);
  return {.to_focus = to_focus,
          .waist = std::sqrt(2 * in_focus / energy),
          .divergence = std::sqrt(2 * slope_squared / energy)};
}

void find_focus(RawPulse& raw, int direction) {
  Pulse& pulse = raw.pulse;
  Pulse strong = strong_waves(raw);
  const Caustic caustic = caustic_of(strong, pulse.reach);
  strong.diffraction_length = pulse.diffraction_length =
      2 / (pulse.wavenumber * square(caustic.divergence));
  pulse.focus += direction * caustic.to_focus;
  const double widening = std::hypot(1, caustic.divergence * caustic.to_focus / caustic.waist);
  if (widening < 1 + 1e-5) return;
  pulse.waist /= widening;
  // As a ratio, so that the errors of sampling cancel. With aberrations, the narrowest plane need
  // not be the brightest.
  const Pulse focused = propagated(strong, caustic.to_focus, pulse.reach);
  raw.peak_field *= std::max(
      1.0, relative_peak(focused, 2 * pulse.waist) / relative_peak(strong, 2 * pulse.radius));
}

}  // namespace dualwake
