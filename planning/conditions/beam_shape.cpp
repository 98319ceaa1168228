#include "planning/conditions/beam_shape.hpp"

#include <algorithm>
#include <complex>

#include "core/particles/particle_view.hpp"

namespace dualwake {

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

}  // namespace dualwake
