#pragma once

#include "diagnostics/boosted/meshes.hpp"
#include "diagnostics/boosted/totals.hpp"

namespace dualwake {

/// Gathers the snapshots that the diagnostics need. The root collects the pieces of each in the
/// spool, and shows it to them when it is whole.
class BoostedSnapshots {
 public:
  static constexpr const char* kSection = "lab_snapshots";

  BoostedSnapshots(const RunView& run, const Diagnostics& diagnostics);

  /// Takes in what a step of the frame gives, and runs the reductions along with its own.
  /// Collective.
  void gather(const std::vector<Passages>& passages, Reductions& reductions);
  /// Begins the snapshots up to a step, and watches the particles for all that are under way.
  void look_ahead(std::int64_t begun);
  /// Collective.
  void show_finished(Warnings& warnings);
  void summarise(Json& summary);

  // In snapshots_restart.cpp.
  /// Collective.
  Bytes save();
  /// `totals` must have been restored. Collective.
  void restore(const Section& saved, const BoostedTotals& totals);
  /// Why a restart from this state could not have the deck's last step; empty if it could.
  static std::string obstacle_to_end(const Diagnostics& diagnostics, const Deck& deck,
                                     const Plan& plan, const Section& saved);

  Spool spool;

 private:
  /// What all diagnostics need at a laboratory step; nothing if it has no snapshot.
  static std::optional<SnapshotContents> wanted_at(const Diagnostics& diagnostics, const Deck& deck,
                                                   const Plan& plan, std::int64_t step);
  [[nodiscard]] std::optional<SnapshotContents> wanted_at(std::int64_t step) const {
    return wanted_at(diagnostics_, deck_, plan_, step);
  }
  Reductions::Merge sample_particles(const Passages& passages);
  /// Puts them into the spool, or on other ranks into `for_root_`.
  void take(const Pieces& pieces);
  /// On the root.
  void show(const SnapshotContents& contents, const SnapshotContents& wanted, Warnings& warnings);
  /// Adds the particles that a restart newly asks for to the steps that none of them has passed.
  void reschedule(const BoostedTotals& totals);

  const RunView& run_;
  const Deck& deck_;  ///< the laboratory's, like the plan
  const Plan& plan_;
  const Diagnostics& diagnostics_;
  std::vector<ParticleSchema> schemas_;
  /// What each collects, with the spectra of this rank's particles. A restart may ask for more.
  UnderWay<SnapshotContents> snapshots_;
  SumLocks locks_;
  Slab<double> density_;
  Bytes for_root_;
  std::string summary_;        ///< the summary's entries for the last output step, as JSON
  std::int64_t checked_ = -1;  ///< the last laboratory step that has been dealt with
};

}  // namespace dualwake
