#include "modes/plan/wake_scales.hpp"

#include <algorithm>
#include <cmath>

#include "modes/particles/adk.hpp"

namespace dualwake {

double wake_electrons(const Species& species) {
  if (species.element == nullptr || species.test) return species.responding_electrons();
  return std::max(species.element->outer_electrons() - species.charge_state(), 0);
}

WakeScales::WakeScales(const Pulse& pulse, double electron_density)
    : skin_depth(1 / std::sqrt(electron_density)),
      power_over_critical(pulse.peak_power * electron_density /
                          (8 * kPi * square(pulse.wavenumber))),
      a0(pulse.a0) {
  // A pulse of several plasma wavelengths breaks up instead.
  const bool is_short = pulse.duration < 2 * 2 * kPi * skin_depth;
  if (is_short && power_over_critical > 1) a0 = std::max(a0, 2 * std::cbrt(power_over_critical));
  bubble_radius = 2 * std::sqrt(std::max(a0, 1.0)) * skin_depth;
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
