#include "tools/cli/vacuum_path.hpp"

#include <cmath>

#include "modes/laser/focus.hpp"
#include "modes/plan/plan.hpp"

namespace dualwake {
namespace {

/// The radius that holds an analytic pulse in focus.
double radial_reach(const Laser& laser) {
  const double rings = 2.0 * laser.radial_index + std::abs(laser.azimuthal_index);
  return laser.waist * (5 + std::sqrt(rings) + 2 * laser.order);
}

}  // namespace

VacuumPath vacuum_path(const Laser& laser, int direction) {
  const double file_plane =
      laser.antenna_z ? *laser.antenna_z + direction * antenna_length(laser) / 2 : laser.center;
  const double plane = laser.samples ? file_plane : laser.focus;
  const Pulse pulse = make_pulse(laser, plane);
  const Caustic caustic = caustic_of(pulse, laser.samples ? pulse.reach : radial_reach(laser));
  return {.focus = plane + direction * caustic.to_focus,
          .waist = caustic.waist,
          .divergence = caustic.divergence};
}

}  // namespace dualwake
