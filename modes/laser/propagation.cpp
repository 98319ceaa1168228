#include "modes/laser/propagation.hpp"

#include <algorithm>
#include <memory>

#include "core/parallel/threads.hpp"
#include "modes/fields/stencils.hpp"

namespace dualwake {
namespace {

constexpr int kPropagatedRings = 800;
constexpr double kStepsPerDiffractionLength = 32;
constexpr double kMostPropagationSteps = 4000;

/// Crank and Nicolson's steps of df/dz = (i / 2k) Laplacian f, on rings of width dr.
void propagate(std::vector<Complex>& f, int n, double k, double distance, int steps, double dr) {
  const Complex half_step(0, distance / steps / (4 * k * square(dr)));
  std::vector<Complex> below(kPropagatedRings);
  std::vector<Complex> above(kPropagatedRings);
  std::vector<Complex> own(kPropagatedRings);
  std::vector<Complex> pivot(kPropagatedRings);  // inverted
  for (int j = 0; j < kPropagatedRings; ++j) {
    const double r = j + 0.5;
    below[j] = half_step * (j / r);
    above[j] = half_step * ((j + 1) / r);
    own[j] = -half_step * (2 + square(n / r));
    pivot[j] = 1.0 / (1.0 - own[j] - (j > 0 ? below[j] * above[j - 1] * pivot[j - 1] : 0));
  }
  // With g = (1 - L)^-1 f, the step (1 - L)^-1 (1 + L) f is 2 g - f.
  std::vector<Complex> g(kPropagatedRings);
  for (int stage = 0; stage < steps; ++stage) {
    for (int j = 0; j < kPropagatedRings; ++j)
      g[j] = (f[j] + (j > 0 ? below[j] * g[j - 1] : 0)) * pivot[j];
    for (int j = kPropagatedRings - 2; j >= 0; --j) g[j] += above[j] * pivot[j] * g[j + 1];
    for (int j = 0; j < kPropagatedRings; ++j) f[j] = 2.0 * g[j] - f[j];
  }
}

}  // namespace

Pulse propagated(const Pulse& pulse, double distance, double r_max, int least_steps) {
  const auto steps = static_cast<int>(std::clamp<double>(
      std::ceil(kStepsPerDiffractionLength * std::abs(distance) / pulse.diffraction_length),
      least_steps, kMostPropagationSteps));
  const double dr = r_max / kPropagatedRings;
  const auto rings = std::make_shared<std::map<int, std::vector<std::vector<Complex>>>>();
  for (const auto& [harmonic, share] : pulse.energy_shares) {
    auto& waves = (*rings)[harmonic];
    waves.assign(pulse.k.size(), std::vector<Complex>(kPropagatedRings));
    parallel_for(std::ssize(waves), [&, n = harmonic](int i) {
      for (int j = 0; j < kPropagatedRings; ++j)
        waves[i][j] = pulse.amplitude(n, i, (j + 0.5) * dr);
      propagate(waves[i], n, pulse.k[i], distance, steps, dr);
    });
  }
  Pulse moved = pulse;
  moved.further = {};
  moved.reach = r_max;
  moved.amplitude = [rings, dr](int n, int i, double r) {
    return interpolate_cubic(r / dr - 0.5, kPropagatedRings - 1,
                             [&](int j) { return rings->at(n)[i][j]; });
  };
  return moved;
}

}  // namespace dualwake
