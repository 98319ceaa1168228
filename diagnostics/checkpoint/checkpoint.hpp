#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "diagnostics/boosted/spool.hpp"
#include "diagnostics/checkpoint/file.hpp"
#include "diagnostics/common/diagnostic.hpp"

namespace dualwake {

/// Writes checkpoints/stepNNNNNNNN.h5 and deletes the oldest beyond checkpoint.keep. `sections` is
/// the diagnostics' own state, on the root; so is `spool`, if there is one. Collective.
std::filesystem::path write_checkpoint(const RunView& run, const Physics& physics,
                                       const Sections& sections, Spool* spool);

/// The checkpoints in a run's folder, newest first.
std::vector<std::filesystem::path> list_checkpoints(const std::filesystem::path& directory);

/// Of the newest checkpoint whose header can be read; empty if there is none.
Physics stored_physics(const std::filesystem::path& directory);

/// A checkpoint that has been found whole. It does not depend on the ranks that wrote it.
class Checkpoint {
 public:
  /// Says from the records why a run cannot go on from them; empty if it can.
  using Obstacle = std::function<std::string(const Sections&)>;

  /// The newest whole one without an obstacle. Adds a note for each that it passes over. Throws
  /// InputError if there is none, or if it was written for other physics or by a release that
  /// stores more. Collective.
  static Checkpoint find(const std::filesystem::path& directory, const Deck& deck,
                         const Physics& physics, const Communicator& communicator,
                         std::vector<std::string>& notes, const Obstacle& obstacle = {});

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::int64_t step() const { return header_.step; }
  [[nodiscard]] std::int64_t first_column() const { return header_.first_column; }
  /// Empty on all ranks but the root.
  [[nodiscard]] const Sections& records() const { return records_; }
  void restore(Simulation& simulation) const;
  /// On the root.
  void restore(Spool& spool) const;

 private:
  /// Checks this rank's share of the file. Throws RunError if it is damaged, or LaterFormat.
  Checkpoint(std::filesystem::path path, const Communicator& communicator);

  std::filesystem::path path_;
  CheckpointHeader header_;
  Sections records_;
  bool is_format1_ = false;
  Bytes format1_records_;  ///< until the deck is known to fit them
};

}  // namespace dualwake
