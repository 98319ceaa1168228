#pragma once

// Rough sizes of a laser's wake, from Lu et al., Phys. Rev. ST Accel. Beams 10, 061301 (2007).

#include "core/deck/deck.hpp"
#include "modes/laser/pulse.hpp"

namespace dualwake {

/// What one particle adds to the plasma that carries the wake, in electrons. Inner shells are
/// opened only in the core of a pulse, and do not count.
double wake_electrons(const Species& species);

struct WakeScales {
  /// For a pulse that goes `path` through the plasma.
  WakeScales(const Pulse& pulse, double electron_density, double path);

  /// Whether the pulse drives all electrons off the axis.
  [[nodiscard]] bool blows_out() const { return driving_a0 >= 2; }

  double skin_depth;
  double power_over_critical;
  double a0;             ///< in vacuum, or where a short pulse guides itself if that is higher
  double driving_a0;     ///< less, if the spot is far too small for the bubble of that a0
  double bubble_radius;  ///< without a blowout, that of the wake's core
};

/// The radius inside which a pulse of this peak a0 opens an element's inner shell; 0 if it cannot.
double inner_shell_radius(const Element& element, const Pulse& pulse, double a0,
                          const Units& units);

}  // namespace dualwake
