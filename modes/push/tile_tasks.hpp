#pragma once

#include <atomic>
#include <deque>

#include "core/grid/domain.hpp"
#include "modes/deposit/current_sum.hpp"
#include "modes/push/resting_plasma.hpp"

namespace dualwake {

/// Cuts a step's work on the particles into tasks for the threads. Each tile is one. A crowded tile
/// gives up its largest species, in parts that are tasks of their own. How it is cut depends on the
/// deck and the tile alone, and the parts are joined in order, so the bits do not depend on
/// threads.
template <class Real>
class TileTasks {
 public:
  /// A range of one species of a crowded tile.
  struct Part {
    Tile<Real> records;  ///< stands in for the tile; the first part of a species holds its array
    int species = 0, holder = 0;
    int first = 0, count = 0;
    int staying = 0;  ///< of those, after the push
  };
  struct Task {
    int tile;
    int part;  ///< negative for the tile's own task
  };

  TileTasks(const Deck& deck, Domain<Real>& domain, const RestingPlasma<Real>& resting);

  /// The longest come first, and those of a column together, so that it can soon be summed.
  const std::vector<Task>& plan();

  Part& part(int index) { return parts_[index]; }
  ParticleBatch<Real> range_of(const Part& part) {
    return {parts_[part.holder].records.species[part.species], part.first, part.count};
  }
  /// Whether one of a tile's parts will deposit.
  [[nodiscard]] bool has_depositing_part(int tile) const;

  /// Follows each task, on any thread. After a tile's last one it puts the tile together again, and
  /// returns true.
  bool finish(int tile, CurrentSum<Real>& current);

 private:
  struct Cut {
    int first_part = 0, end_part = 0;
    std::atomic<int> unfinished = 0;
  };

  /// Returns the cost of the tile's longest task, or more if it has parts.
  int cut(int index);
  void give_up(int species, int parts, Tile<Real>& tile);
  /// Gives a species back to its tile, from the parts of its array.
  void give_back(std::span<Part> parts, Tile<Real>& tile);

  const Deck& deck_;
  Domain<Real>& domain_;
  const RestingPlasma<Real>& resting_;
  int longest_;  ///< the cost that a task should have at most, in pushes of a plasma's particle
  std::deque<Cut> cuts_;     ///< by tile
  std::vector<Part> parts_;  ///< of which the first are in use
  int parts_in_use_ = 0;
  std::vector<Task> tasks_;
};

}  // namespace dualwake
