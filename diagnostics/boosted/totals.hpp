#pragma once

#include "diagnostics/boosted/tally.hpp"
#include "diagnostics/boosted/under_way.hpp"
#include "diagnostics/laboratory/laboratory.hpp"

namespace dualwake {

/// Gathers the Totals of the history's rows. Beams count as each particle passes a row's time.
/// Fields and the totals of a plasma are sampled every few steps, and interpolated along light
/// rays.
class BoostedTotals {
 public:
  static constexpr const char* kSection = "lab_totals";

  explicit BoostedTotals(const RunView& run);

  /// Adds the tasks that take in what a step of the frame gives.
  void gather(const std::vector<Passages>& passages, Reductions& reductions);
  /// Follows those tasks, and returns the rows that the step finishes. Collective.
  std::vector<Totals> take_finished(Warnings& warnings);
  /// Begins the rows up to a step, and watches the particles for all that are under way.
  void look_ahead(std::int64_t begun);
  /// See Laboratory::preview. Collective.
  [[nodiscard]] std::vector<Figures> preview() const;

  // In totals_restart.cpp. All are collective.
  Bytes save();
  void restore(const Section& saved);
  /// After a restart: the first laboratory step that none of a species' particles above a kinetic
  /// energy has passed yet, so that a new output of them is whole from there on.
  [[nodiscard]] std::int64_t first_whole_step(int species, double energy) const;

 private:
  /// Of the fields; then for each species of its totals, of its ledger since the row before, and of
  /// its beam.
  struct Row {
    std::vector<Tally> tallies;
    bool beams_only = false;  ///< a restart added it after the front of the box had passed its time
  };
  enum Part { kTotals, kLedger, kBeam, kParts };
  static std::size_t tally_of(int species, Part part) { return 1 + kParts * species + part; }

  [[nodiscard]] bool is_row(std::int64_t step) const {
    return step % deck_.output.history_every == 0 || step == plan_.steps;
  }
  [[nodiscard]] bool is_watched(int species) const {
    return deck_.species[species].is_beam() ||
           std::ranges::count(deck_.output.species, species) > 0;
  }
  /// output.min_energy, in gamma - 1.
  [[nodiscard]] double cut_of(int species) const {
    return kinetic_at(deck_, species, deck_.output.min_energy);
  }
  [[nodiscard]] double window_back(std::int64_t step) const {
    return static_cast<double>(plan_.layout.window(step).begin);
  }

  void count_particles(const Passages& passages);
  /// Calls count(row, place, weight) for the rows that a cell of the frame counts for. `place` is
  /// from the back of the row's window.
  template <class Count>
  void for_rows_of(std::int64_t cell, const Count& count);
  void count_fields(Range cells);
  void count_plasma(int species, std::int64_t column);
  void count_events(std::int64_t column);
  void count_column(std::int64_t column);
  Totals finish(std::int64_t step, Row& row, Warnings& warnings);
  /// Marks the beams that this run does not watch.
  void mark_unwatched(Row& row) const;
  [[nodiscard]] Row read_row(ByteReader& reader, std::uint32_t version) const;
  /// Makes the rows under way those of output.history_every, as far as they can still be given.
  void reschedule();

  const RunView& run_;
  const Deck& deck_;  ///< the laboratory's, like the plan
  const Plan& plan_;
  std::vector<ParticleSchema> schemas_;
  FieldSums field_sums_;
  std::vector<BeamSums> beam_sums_;  ///< by species
  UnderWay<Row> rows_;
  SumLocks locks_;
  std::vector<double> times_;    ///< of those rows, or empty
  Row next_;                     ///< takes the ledgers' events beyond the last row
  std::vector<Ledger> ledgers_;  ///< up to the last finished row, on the root
};

}  // namespace dualwake
