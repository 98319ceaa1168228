#pragma once

// The runs that start from a study's base: finer and coarser grids, more particles, a wider box.

#include <array>
#include <string>

#include "tools/converge/study.hpp"

namespace dualwake {

/// A study that is being planned.
struct StudyDraft {
  /// Returns the run's number.
  std::size_t add(const std::string& label, const RunNumerics& numerics);
  [[nodiscard]] RunNumerics numerics(std::size_t run) const { return study.runs[run].numerics; }
  [[nodiscard]] double cost_of(const RunNumerics& numerics) const;

  const StudiedDeck& studied;
  Study study{};
};

/// By which the base can be refined. Below the last, noise would be extrapolated too far.
inline constexpr std::array kGridRatios{2.0, 1.8, 1.6, 1.5, 1.45, 1.4, 1.35, 1.3, 1.25};

/// About what add_grid_levels would add to a study's cost.
double cost_of_grids(const StudyDraft& draft, const RunNumerics& base, double ratio);

void add_grid_levels(StudyDraft& draft, double ratio);
/// One more level of each ladder, from the finest run.
void add_finer_grids(StudyDraft& draft);

}  // namespace dualwake
