#pragma once

#include "core/grid/tile_particles.hpp"
#include "modes/kernels/kernels.hpp"

namespace dualwake {

/// The laboratory velocity along z whose gamma is that of a beam's mean momentum.
double mean_velocity(const Species& species);

/// The velocity in a boosted frame with which a bunch or listed particles come to their places at
/// the laboratory's t = 0. A beam with a field moves as that field assumes, and any other keeps its
/// place in the window.
double approach_velocity(const Deck& deck, const Species& species);

/// Where such a particle is at the frame's first step, given its laboratory z at t = 0.
inline double start_of_approach(const Frame& frame, double lab_z, double velocity) {
  const Event arrival = frame.from_lab({0, lab_z});
  return arrival.z - velocity * arrival.t;
}

/// Keeps a species from feeling fields too early: before it has passed its plane, and in a boosted
/// frame, where the laboratory's t = 0 comes at another step for each z, before that time. Until
/// then a beam moves rigidly along z. The step in which a particle is let go counts in part.
class BallisticFlight {
 public:
  BallisticFlight(const Deck& deck, int species, double dt);

  /// Whether any of a tile's particles can be held at a step.
  [[nodiscard]] bool reaches(const TileBox& box, std::int64_t step) const;

  /// Goes before the push of a batch, whose kick is for the span of `kick_time`.
  template <class Real>
  void weaken(const ParticleArray<Real>& particles, int first, int count, std::int64_t step,
              double kick_time, Workspace<Real>& work);
  /// Goes after it.
  template <class Real>
  void steer(ParticleArray<Real>& particles, int first, int count, double drift_time) const;

 private:
  Frame frame_;
  ParticleSchema schema_;
  double dt_, transverse_unit_;
  std::optional<double> until_z_;
  std::optional<double> approach_;      ///< of a beam in a boosted frame
  std::array<double, kBatch> waits_{};  ///< the time to t = 0 of each particle in the batch
};

}  // namespace dualwake
