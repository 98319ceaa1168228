#pragma once

// A study goes in rounds, since each further mode and the base depend on the runs before. Its plan
// follows from the deck and those runs' figures alone, so it is the same whenever it is made.

#include <functional>
#include <string>
#include <vector>

#include "diagnostics/common/diagnostic.hpp"
#include "tools/converge/comparisons.hpp"
#include "tools/converge/studied_deck.hpp"

namespace dualwake {

/// What a study may cost, in runs of the deck itself.
inline constexpr double kStudyBudget = 20;

struct StudyRun {
  std::string label;
  RunNumerics numerics;
  double cost = 1;  ///< over the deck's own
};

struct Study {
  std::vector<StudyRun> runs;
  /// The runs before this one are certain. The others are what follows if the modes prove settled.
  std::size_t certain = 0;
  Comparisons comparisons;
  std::vector<std::string> notes;  ///< on what could not be varied

  [[nodiscard]] bool is_final() const { return certain == runs.size(); }
  [[nodiscard]] double cost() const;
};

/// `summary_of` gives a run's summary, or one whose status is not "done". `finer` only adds runs
/// at the end. Throws InputError if a run that is needed cannot be made.
Study plan_study(const StudiedDeck& studied, bool finer,
                 const std::function<Json(std::size_t)>& summary_of);

}  // namespace dualwake
