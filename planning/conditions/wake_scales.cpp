#include "planning/conditions/wake_scales.hpp"

#include <algorithm>
#include <cmath>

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

}  // namespace dualwake
