#pragma once

#include "modes/plan/plan.hpp"

namespace dualwake {

/// Upper bounds on what a run has in memory at its peak.
struct MemoryForecast {
  double particles = 0;  ///< to push
  // Over all ranks.
  double particle_bytes = 0, field_bytes = 0;
  /// What the first rank keeps or gathers for the outputs.
  double output_bytes = 0;
  /// Of each rank: its threads and halos, and what it works out for the whole box.
  double rank_bytes = 0;

  /// What a checkpoint holds of the diagnostics, and the part of that which is tracks.
  double record_bytes = 0, track_bytes = 0;

  /// The program itself, in one process without MPI, and what MPI adds. The first varies by 8 MB
  /// with the pages of its libraries that are at hand.
  static constexpr double kProgramBytes = 34e6, kMpiBytes = 18e6;

  /// Summed over the ranks.
  [[nodiscard]] double bytes(int ranks = 1) const {
    return particle_bytes + field_bytes + output_bytes +
           ranks * (rank_bytes + kProgramBytes + (ranks > 1 ? kMpiBytes : 0));
  }
};

/// For as many threads as this process has.
MemoryForecast forecast_memory(const Deck& deck, const Plan& plan);

// Sizes that the forecast of the disk space needs too.

/// Of one particle, in a tile or a checkpoint.
double stored_bytes(const Deck& deck, const Species& species);
/// Of the charge that does not move, in all tiles.
double fixed_charge_bytes(const Deck& deck, const Plan& plan);
/// The columns of history.csv, at most.
double history_columns(const Deck& deck);
/// How many outputs with a period a boosted run has under way at a time; 0 in the laboratory.
double outputs_under_way(const Plan& plan, const Interval& every);

}  // namespace dualwake
