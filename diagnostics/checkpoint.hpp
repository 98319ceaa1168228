#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/support/section.hpp"
#include "diagnostics/run_view.hpp"

namespace dualwake {

inline constexpr std::uint32_t kCheckpointFormat = 2;

/// The settings that a restart may not change, by key.
using Physics = std::map<std::string, std::string>;

/// Picks them from all settings of a deck.
Physics physics_of(const std::map<std::string, std::string>& settings, const Plan& plan);

/// Writes checkpoints/stepNNNNNNNN.h5 and deletes the oldest beyond checkpoint.keep. `records` is
/// the diagnostics' own state, on the root. Collective.
std::filesystem::path write_checkpoint(const RunView& run, const Physics& physics,
                                       const Sections& records);

/// The checkpoints in a run's folder, newest first.
std::vector<std::filesystem::path> list_checkpoints(const std::filesystem::path& directory);

/// A checkpoint that has been found whole. It does not depend on the ranks that wrote it.
class Checkpoint {
 public:
  /// The newest whole one. Adds a note for each that it passes over. Throws InputError if there is
  /// none, or if it was written for other physics. Collective.
  static Checkpoint find(const std::filesystem::path& directory, const Deck& deck,
                         const Physics& physics, const Communicator& communicator,
                         std::vector<std::string>& notes);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::int64_t step() const { return step_; }
  /// Empty on all ranks but the root.
  [[nodiscard]] const Sections& records() const { return records_; }
  void restore(Simulation& simulation) const;

 private:
  /// Checks this rank's share of the file. Throws RunError if it is damaged.
  Checkpoint(std::filesystem::path path, const Communicator& communicator);

  std::filesystem::path path_;
  std::int64_t step_ = 0;
  std::int64_t first_column_ = 0;
  Physics physics_;
  std::vector<Ledger> retired_;
  std::vector<std::uint64_t> ends_, checksums_;  ///< of the columns
  Sections records_;
};

}  // namespace dualwake
