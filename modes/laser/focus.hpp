#pragma once

#include "modes/laser/spectra.hpp"

namespace dualwake {

/// At a distance d from its plane, any paraxial pulse has a radius sqrt(2 <r^2>) of
/// hypot(waist, divergence (d - to_focus)).
struct Caustic {
  double to_focus = 0, waist = 0, divergence = 0;
};

/// Of the field inside the radius `reach`, which must have some energy.
Caustic caustic_of(const Pulse& pulse, double reach);

/// Replaces the waist and the peak field of a file's own plane with those in its focus.
void find_focus(RawPulse& raw, int direction);

}  // namespace dualwake
