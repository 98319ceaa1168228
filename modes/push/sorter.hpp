#pragma once

#include <numeric>
#include <vector>

#include "modes/kernels/kernels.hpp"

namespace dualwake {

/// Orders a tile's particles by cell. The kernel works in any order, but neighbours in memory that
/// are neighbours in space share cache lines.
class Sorter {
 public:
  /// Tiles take turns, so that every step costs the same. Another schedule would change the order
  /// of sums, and with it the last bits.
  static bool is_due(std::int64_t step, const TileBox& box) {
    constexpr int kEvery = 32;
    return (step + box.first_row / kTileRows + box.cells.begin / kColumnWidth) % kEvery == 0;
  }

  template <class Real>
  void sort(const Kernels<Real>& kernels, const ParticleBatch<Real>& all,
            Workspace<Real>& scratch) {
    keys_.resize(all.count);
    kernels.find_nodes(all, scratch, keys_.data());
    starts_.assign(std::size_t{kNodeRows} * kNodeStride, 0);
    for (const int key : keys_) ++starts_[key];
    std::exclusive_scan(starts_.begin(), starts_.end(), starts_.begin(), 0);
    for (int& key : keys_) key = starts_[key]++;
    all.particles.permute(all.first, keys_, scratch_);
  }

 private:
  std::vector<std::int32_t> keys_;
  std::vector<int> starts_;
  std::vector<std::uint64_t> scratch_;
};

}  // namespace dualwake
