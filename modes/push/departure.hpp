#pragma once

#include "core/grid/domain.hpp"
#include "modes/kernels/workspace.hpp"

namespace dualwake {

/// Takes particles that have left a tile out of it. Each thread needs its own.
template <class Real>
class Departures {
 public:
  Departures(const Deck& deck, const Domain<Real>& domain) : deck_(deck), domain_(domain) {}

  /// Puts them into the tile's outboxes, or into its ledger if they have left the run, and fills
  /// their places from the end of the range. Throws RunError if a position is not finite.
  void send_away(std::span<const Departure> departed, int species, const ParticleBatch<Real>& range,
                 Tile<Real>& tile);

 private:
  [[noreturn]] void report_bad_position(int species, const TileBox& box) const;
  void count_loss(int species, const ParticleArray<Real>& particles, int index, bool at_wall,
                  Tile<Real>& tile) const;

  const Deck& deck_;
  const Domain<Real>& domain_;
  std::vector<int> all_;
  std::array<std::vector<int>, 9> by_outbox_;
};

}  // namespace dualwake
