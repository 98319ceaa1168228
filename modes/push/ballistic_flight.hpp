#pragma once

#include "core/grid/tile_particles.hpp"
#include "modes/birth/approach.hpp"
#include "modes/kernels/kernels.hpp"
#include "modes/push/flight_rule.hpp"

namespace dualwake {

/// Keeps a species from feeling fields too early: before it has passed the deck's `plane`, and in a
/// boosted frame before the laboratory's t = 0. Until that time a beam moves rigidly along z. The
/// step in which a particle is let go counts in part.
class BallisticFlight {
 public:
  BallisticFlight(const Deck& deck, int species, double dt);

  [[nodiscard]] const FlightRule& rule() const { return rule_; }

  /// Scales the batch's fields by the share of the kick that each particle feels.
  template <class Real>
  void hold_back(std::int64_t step, const PushSettings& settings, const ParticleBatch<Real>& batch,
                 Workspace<Real>& scratch);
  /// After the push of that batch, replaces the held part of each drift by the approach.
  template <class Real>
  void steer(const PushSettings& settings, const ParticleBatch<Real>& batch) const;

 private:
  /// Whether any of a tile's particles can be held at a step.
  [[nodiscard]] bool reaches(const TileBox& box, std::int64_t step) const;

  FlightRule rule_;
  double dt_;
  bool holds_batch_ = false;
  std::array<double, kBatch> waits_{};  ///< the time to t = 0 of each particle in the batch
};

}  // namespace dualwake
