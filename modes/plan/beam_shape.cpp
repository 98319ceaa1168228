#include "modes/plan/beam_shape.hpp"

#include <algorithm>
#include <complex>
#include <numeric>

#include "core/particles/particle_view.hpp"

namespace dualwake {
namespace {

/// When its centre is at `z`.
BeamShape shape_of_bunch(const Bunch& bunch, double z) {
  std::array<double, 2> size{};
  for (int c = 0; c < 2; ++c) {
    const double divergence = bunch.emittance[c] / (bunch.sigma[c] * bunch.gamma);
    size[c] = std::hypot(bunch.sigma[c], (bunch.focus_in(c) - z) * divergence);
  }
  return {bunch.center[0],
          bunch.center[1],
          z,
          std::ranges::min(size),
          std::ranges::max(size),
          size[0] < size[1] ? kPi / 2 : 0,
          bunch.sigma[2],
          bunch.weight,
          bunch.gamma,
          std::ranges::min(bunch.emittance)};
}

BeamShape shape_of_particles(const std::vector<InitialParticle>& particles) {
  double weight = 0;
  for (const InitialParticle& particle : particles) weight += particle.weight;
  const auto mean = [&](const auto& f) {
    double sum = 0;
    for (const InitialParticle& particle : particles) sum += particle.weight * f(particle);
    return weight > 0 ? sum / weight : 0;
  };
  // Of x, y, z, ux and uy.
  const auto value = [](const InitialParticle& p, int c) {
    return c < 3 ? p.position[c] : p.momentum[c - 3];
  };
  std::array<double, 5> centre{};
  for (int c = 0; c < 5; ++c) centre[c] = mean([&](const auto& p) { return value(p, c); });
  const auto moment = [&](int a, int b) {
    return mean(
        [&](const auto& p) { return (value(p, a) - centre[a]) * (value(p, b) - centre[b]); });
  };
  const auto emittance = [&](int c) {
    return std::sqrt(std::max(moment(c, c) * moment(c + 3, c + 3) - square(moment(c, c + 3)), 0.0));
  };
  const double xx = moment(0, 0);
  const double yy = moment(1, 1);
  const std::complex<double> flatness((xx - yy) / 2, moment(0, 1));
  return {centre[0],
          centre[1],
          centre[2],
          std::sqrt(std::max((xx + yy) / 2 - std::abs(flatness), 0.0)),
          std::sqrt((xx + yy) / 2 + std::abs(flatness)),
          std::arg(flatness) / 2,
          std::sqrt(moment(2, 2)),
          weight,
          std::max(mean([](const auto& p) { return gamma_of(p.momentum); }), 1.0),
          std::min(emittance(0), emittance(1))};
}

/// Nothing on the grid is narrower than `blur`.
int modes_for(const BeamShape& shape, double blur) {
  constexpr int kRings = 48;
  constexpr int kAngles = 8 * kMaxModes;
  const double wide = std::max(shape.wide, blur);
  const double narrow = std::max(shape.narrow, blur);
  const std::complex<double> centre(shape.x, shape.y);
  if (std::abs(centre) > kMaxModes * wide) return kMaxModes + 1;
  const double first = std::max(std::abs(centre) - 3 * wide, 0.0);
  const double spacing = (std::abs(centre) + 3 * wide - first) / kRings;
  const std::complex<double> upright = std::polar(1.0, -shape.tilt);
  double total = 0;
  std::array<double, kMaxModes> by_mode{};
  for (int j = 0; j < kRings; ++j) {
    const double r = first + (j + 0.5) * spacing;
    std::array<std::complex<double>, kMaxModes> amplitudes{};
    for (int a = 0; a < kAngles; ++a) {
      const std::complex<double> turn = std::polar(1.0, 2 * kPi * a / kAngles);
      const std::complex<double> at = (r * turn - centre) * upright;
      std::complex<double> term =
          std::exp(-(square(at.real() / wide) + square(at.imag() / narrow)) / 2);
      total += r * kAngles * std::norm(term);
      for (auto& amplitude : amplitudes) amplitude += std::exchange(term, term * turn);
    }
    for (int m = 0; m < kMaxModes; ++m)
      by_mode[m] += (m > 0 ? 2 : 1) * r * std::norm(amplitudes[m]);
  }
  std::partial_sum(by_mode.begin(), by_mode.end(), by_mode.begin());
  return static_cast<int>(std::ranges::lower_bound(by_mode, 0.99 * total) - by_mode.begin()) + 1;
}

}  // namespace

BeamShape shape_at_start(const Species& beam) {
  return beam.bunch ? shape_of_bunch(*beam.bunch, beam.bunch->center[2])
                    : shape_of_particles(beam.particles);
}

BeamShape shape_at_waist(const Species& beam, const Plan& plan) {
  if (!beam.bunch) return shape_at_start(beam);
  const Bunch& bunch = *beam.bunch;
  const auto nearest_to_waist = [&](int axis) {
    const double z = bunch.center[2];
    return shape_of_bunch(bunch, std::clamp(bunch.focus_in(axis), z, z + plan.time(plan.steps)));
  };
  const std::array waists{nearest_to_waist(0), nearest_to_waist(1)};
  return waists[waists[1].narrow < waists[0].narrow ? 1 : 0];
}

double row_height_at(const BeamShape& shape, const Plan& plan) {
  return plan.layout.radial().largest_height(std::hypot(shape.x, shape.y) + shape.narrow + 1e-6);
}

int modes_for_beam(const Species& beam, const Plan& plan) {
  const BeamShape waist = shape_at_waist(beam, plan);
  const double blur = row_height_at(waist, plan) / 2;
  return std::max(modes_for(shape_at_start(beam), blur), modes_for(waist, blur));
}

}  // namespace dualwake
