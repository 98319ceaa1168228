#pragma once

#include "modes/plan/plan.hpp"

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

/// Of a bunch or listed particles, at t = 0.
BeamShape shape_at_start(const Species& beam);
/// Where it would be narrowest in vacuum, during the run.
BeamShape shape_at_waist(const Species& beam, const Plan& plan);

/// Whether a beam has a field, and enough particles to be meant as a smooth bunch.
inline bool has_smooth_field(const Species& species) {
  return !species.test && (species.bunch || species.particles.size() >= 100);
}

/// The height of the rows in which a beam lies.
double row_height_at(const BeamShape& shape, const Plan& plan);

/// The fewest modes that leave out under 10% of a beam's density, in the L2 norm; or kMaxModes + 1.
int modes_for_beam(const Species& beam, const Plan& plan);

}  // namespace dualwake
