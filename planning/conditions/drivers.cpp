#include "planning/conditions/drivers.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "core/particles/particle_view.hpp"
#include "modes/birth/adk.hpp"

namespace dualwake {

double wake_electrons(const Species& species) {
  if (species.element == nullptr || species.test) return species.responding_electrons();
  return std::max(species.element->outer_electrons() - species.charge_state(), 0);
}

WakeScales::WakeScales(const Pulse& pulse, double electron_density, double path)
    : skin_depth(1 / std::sqrt(electron_density)),
      power_over_critical(power_ratio(pulse, electron_density)) {
  // A pulse of several plasma wavelengths breaks up instead, and a wide one needs room to shrink.
  const bool is_short = pulse.duration < 2 * plasma_wavelength();
  const bool focuses = power_over_critical > 1 + square(rayleigh_length(pulse) / (2 * path));
  const double guided = is_short && focuses ? 2 * std::cbrt(power_over_critical) : 0;
  a0 = std::max(pulse.a0, guided);
  driving_a0 = std::max(std::min(pulse.a0, square(1.5 * pulse.waist / skin_depth)), guided);
  bubble_radius =
      blows_out() ? 2 * std::sqrt(driving_a0) * skin_depth : std::min(2 * skin_depth, pulse.waist);
}

double inner_shell_radius(const Element& element, const Pulse& pulse, double a0,
                          const Units& units) {
  if (element.inner_electrons() == 0) return 0;
  // Where a hundredth of the ions lose an electron; the crests make up an eighth of the time.
  const double field =
      AdkLevel(element, element.outer_electrons(), units).field_for(0.01 * 8 / pulse.duration);
  const double excess = a0 * pulse.wavenumber * pulse.major_axis() / field;
  // The rate falls steeply, but not so steeply that the spot could be narrower than this.
  constexpr double kLeastWaists = 0.25;
  return excess > 1 ? pulse.waist * std::max(std::sqrt(std::log(excess)), kLeastWaists) : 0;
}

BeamShape shape_of_bunch(const Bunch& bunch, double z) {
  std::array<double, 2> size{};
  for (int c = 0; c < 2; ++c) {
    const double divergence = bunch.emittance[c] / (bunch.sigma[c] * bunch.gamma);
    size[c] = std::hypot(bunch.sigma[c], (bunch.focus_in(c) - z) * divergence);
  }
  const auto [narrow, wide] = std::ranges::minmax(size);
  const auto [x, y, start] = bunch.center;
  const double tilt = size[0] < size[1] ? kPi / 2 : 0;
  const double emittance = std::ranges::min(bunch.emittance);
  return {x, y, z, narrow, wide, tilt, bunch.sigma[2], bunch.weight, bunch.gamma, emittance};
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
