#pragma once

#include <atomic>
#include <deque>

#include "modes/deposit/buffer_pool.hpp"
#include "modes/deposit/ring_densities.hpp"

namespace dualwake {

/// Turns the tiles' deposits into J. A column is summed as soon as its last tile is done, while
/// their buffers are in the cache, and the buffers then go to the next tiles.
template <class Real>
class CurrentSum {
 public:
  CurrentSum(const Deck& deck, double dt, Domain<Real>& domain, Slab<Real>& current);

  void begin();
  /// Gives a tile a buffer, with any values in it, on any thread.
  void lend_buffer(Tile<Real>& tile);
  /// Adds the buffer of a part of a tile, if it has one, to the tile's own.
  void take_over(Tile<Real>& part, Tile<Real>& tile);
  /// Follows the deposit of each of the domain's tiles, on any thread.
  void tile_done(int index);
  /// Returns the seconds that the average thread spent in `tile_done`.
  double finish();

 private:
  Domain<Real>& domain_;
  RingDensities<Real> densities_;
  TileSums<Real, Real> sums_;
  std::deque<std::atomic<int>> tiles_done_;  ///< by column
  BufferPool<Real> buffers_;
  std::atomic<double> seconds_ = 0;
};

}  // namespace dualwake
