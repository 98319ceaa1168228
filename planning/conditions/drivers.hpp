#pragma once

// Rough sizes of what drives a wake, a laser pulse or a beam, and of that wake. The bubble's are
// from Lu et al., Phys. Rev. ST Accel. Beams 10, 061301 (2007).

#include "core/deck/deck.hpp"
#include "modes/laser/pulse.hpp"

namespace dualwake {

inline double wavelength_of(const Pulse& pulse) {
  return 2 * kPi / pulse.wavenumber;
}
inline double rayleigh_length(const Pulse& pulse) {
  return pulse.wavenumber * square(pulse.waist) / 2;
}
/// Its radius at z over that in focus, in vacuum.
inline double widening_at(const Pulse& pulse, double z) {
  return std::hypot(1, (z - pulse.focus) / rayleigh_length(pulse));
}
/// P_c = 8 pi (omega_0 / omega_p)^2 in normalised units, which is 17.4 GW times that ratio.
inline double power_ratio(const Pulse& pulse, double electron_density) {
  return pulse.peak_power * electron_density / (8 * kPi * square(pulse.wavenumber));
}
/// How far it falls behind light over a path, by the plasma and by diffraction.
inline double group_lag(const Pulse& pulse, double electron_density, double path) {
  return path * (electron_density / 2 + 1 / square(pulse.waist)) / square(pulse.wavenumber);
}

/// What one particle adds to the plasma that carries the wake, in electrons. Inner shells are
/// opened only in the core of a pulse, and do not count.
double wake_electrons(const Species& species);

struct WakeScales {
  /// For a pulse that goes `path` through the plasma.
  WakeScales(const Pulse& pulse, double electron_density, double path);

  /// Whether the pulse drives all electrons off the axis.
  [[nodiscard]] bool blows_out() const { return driving_a0 >= 2; }
  [[nodiscard]] double plasma_wavelength() const { return 2 * kPi * skin_depth; }
  /// Of the wake's first period.
  [[nodiscard]] double bucket_length() const {
    return std::max(plasma_wavelength(), 2 * bubble_radius);
  }

  double skin_depth;
  double power_over_critical;
  double a0;             ///< in vacuum, or where a short pulse guides itself if that is higher
  double driving_a0;     ///< less, if the spot is far too small for the bubble of that a0
  double bubble_radius;  ///< without a blowout, that of the wake's core
};

/// The radius inside which a pulse of this peak a0 opens an element's inner shell; 0 if it cannot.
double inner_shell_radius(const Element& element, const Pulse& pulse, double a0,
                          const Units& units);

/// The Gaussian that has a beam's centre and second moments.
struct BeamShape {
  double x = 0, y = 0, z = 0;
  double narrow = 0, wide = 0;  ///< rms sizes across z
  double tilt = 0;              ///< of the wide direction against x
  double length = 0;            ///< rms
  double weight = 0;
  double gamma = 1;      ///< the mean
  double emittance = 0;  ///< the smaller of the two, normalised

  /// Particles per length at its centre.
  [[nodiscard]] double line_density() const {
    return weight / (std::sqrt(2 * kPi) * std::max(length, 0.5));
  }
  /// The rms size about which it swings in a bubble.
  [[nodiscard]] double matched_size(double skin_depth) const {
    return std::sqrt(emittance * skin_depth * std::sqrt(2 / gamma));
  }
};

/// When its centre has got to z, in vacuum.
BeamShape shape_of_bunch(const Bunch& bunch, double z);
BeamShape shape_of_particles(const std::vector<InitialParticle>& particles);

/// Whether a beam has a field, and enough particles to be meant as a smooth bunch.
inline bool has_smooth_field(const Species& species) {
  return !species.test && (species.bunch || species.particles.size() >= 100);
}

}  // namespace dualwake
