#pragma once

// The two sources of a Pulse. Both leave its scale, phase and chirp to make_pulse.

#include "modes/laser/pulse.hpp"

namespace dualwake {

/// A pulse whose `energy`, `a0` and `peak_power` are still to be derived from the rest.
struct RawPulse {
  Pulse pulse;
  /// Amplitudes of the power's envelope: the integral of |amplitude|^2 over the plane is |line|^2.
  std::vector<Complex> line;
  double peak_field = 0;  ///< without added chirp; in focus, or on a file's own plane
};

RawPulse analytic_pulse(const Laser& laser, double z);
RawPulse sampled_pulse(const Laser& laser);

/// Wavenumbers around k0 for a period, within `bandwidth` of it and within what a grid carries.
std::vector<double> wavenumbers(double k0, double bandwidth, double period);

/// A wave without a static part needs a spectrum that vanishes at k = 0. Only pulses of very few
/// cycles notice this factor.
double high_pass(double k, double k0);

}  // namespace dualwake
