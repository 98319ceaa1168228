#pragma once

// A study goes in rounds, since each further mode and the base depend on the runs before. Its plan
// follows from the deck and those runs' figures alone, so it is the same whenever it is made.

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "core/deck/deck.hpp"
#include "diagnostics/common/diagnostic.hpp"
#include "diagnostics/outputs/beam_summary.hpp"
#include "tools/converge/estimate.hpp"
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

// The runs that start from a study's base: finer and coarser grids, more particles, a wider box.

/// A study that is being planned.
struct StudyDraft {
  /// Returns the run's number.
  std::size_t add(const std::string& label, const RunNumerics& numerics) {
    study.runs.push_back({label, numerics, cost_of(numerics)});
    return study.runs.size() - 1;
  }
  [[nodiscard]] RunNumerics numerics(std::size_t run) const { return study.runs[run].numerics; }
  [[nodiscard]] double cost_of(const RunNumerics& numerics) const {
    return studied.core_seconds(numerics) / studied.core_seconds(studied.as_given());
  }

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

// What a study needs to know of the beam figures in its runs' summaries.

/// Those that settle the modes, and that the cheapest deck must get right.
inline constexpr std::array kMainFigures{"charge_pC",    "mean_energy_MeV",  "work_lwfa_MeV",
                                         "work_dla_MeV", "rms_theta_x_mrad", "rms_theta_y_mrad"};

/// NaN unless the run is done and the figure defined.
double figure_of(const Json& summary, const std::string& beam, const std::string& figure);
std::vector<double> figure_by_run(const std::vector<Json>& summaries, const std::string& beam,
                                  const std::string& figure);

/// The size against which a figure's errors count: its own, unless it is small beside its kin, as
/// W_DLA is without a laser.
double scale_of(const Json& summary, const std::string& beam, const std::string& full_name);

bool can_be_negative(const std::string& figure);

/// Particles that a deck gives one by one are no sample, however few they are.
bool is_too_small(const Deck& deck, const Json& summary, const std::string& beam);

}  // namespace dualwake
