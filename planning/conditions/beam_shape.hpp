#pragma once

#include "core/deck/deck.hpp"

namespace dualwake {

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
