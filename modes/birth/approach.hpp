#pragma once

// In a boosted frame, the laboratory's t = 0 comes at another step for each z. So a bunch starts
// earlier and further back, and approaches the place that the deck gives it.

#include "core/deck/deck.hpp"

namespace dualwake {

/// The laboratory velocity along z whose gamma is that of a beam's mean momentum.
inline double mean_velocity(const Species& species) {
  if (species.bunch) return std::sqrt(1 - 1 / square(species.bunch->gamma));
  double weight = 0;
  double momentum = 0;
  for (const InitialParticle& particle : species.particles) {
    weight += particle.weight;
    momentum += particle.weight * particle.momentum[2];
  }
  return momentum == 0 ? 0 : momentum / std::hypot(weight, momentum);
}

/// In the frame. A beam with a field moves as that field assumes, and any other keeps its place in
/// the window.
inline double approach_velocity(const Deck& deck, const Species& species) {
  return species.test || species.charge == 0 ? deck.grid.window_speed
                                             : deck.frame.velocity_from_lab(mean_velocity(species));
}

/// Where a particle is at the frame's first step, given its laboratory z at t = 0.
inline double start_of_approach(const Frame& frame, double lab_z, double velocity) {
  const Event arrival = frame.from_lab({0, lab_z});
  return arrival.z - velocity * arrival.t;
}

}  // namespace dualwake
