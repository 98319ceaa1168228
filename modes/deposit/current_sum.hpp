#pragma once

#include <atomic>
#include <deque>

#include "modes/deposit/ring_densities.hpp"

namespace dualwake {

/// Turns the tiles' deposits into J. A column is summed as soon as its last tile is done, while
/// their buffers are in the cache, and the buffers then go to the next tiles.
template <class Real>
class CurrentSum {
 public:
  CurrentSum(const Deck& deck, double dt, Domain<Real>& domain, Slab<Real>& current);

  void begin();
  /// Gives one of the domain's tiles a buffer, with any values in it, on any thread.
  void lend_buffer(int index);
  /// Follows the deposit of each of the domain's tiles, on any thread.
  void tile_done(int index);
  /// Returns the seconds that the average thread spent in `tile_done`.
  double finish();

 private:
  struct Spare {
    std::atomic_flag is_lent;
    AlignedVector<Real> buffer;
  };

  Domain<Real>& domain_;
  RingDensities<Real> densities_;
  TileSums<Real, Real> sums_;
  std::deque<std::atomic<int>> tiles_done_;  ///< by column
  /// Enough for all tiles. The first that is free is lent, so few ever get memory.
  std::deque<Spare> spares_;
  std::vector<Spare*> lenders_;  ///< by tile
  std::atomic<double> seconds_ = 0;
};

}  // namespace dualwake
