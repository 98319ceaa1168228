#pragma once

#include <filesystem>

#include "diagnostics/folder/writing.hpp"
#include "modes/plan/boost.hpp"
#include "modes/simulation.hpp"

namespace dualwake {

/// The version of the layout of everything that a run writes, checkpoints aside.
inline constexpr std::uint32_t kOutputFormat = 1;

/// A run as it is computed, and where it writes.
struct RunView {
  const Deck& deck;
  const Plan& plan;
  Simulation& simulation;
  const Communicator& communicator;
  std::filesystem::path directory;
  Hdf5Writer& files;
  /// The user's. In a boosted run, `deck` and `plan` are the frame's.
  const Deck& lab_deck;
  const Plan& lab_plan;

  [[nodiscard]] std::int64_t step() const { return simulation.step(); }
  /// The last of the laboratory's steps whose outputs are whole; -1 for none.
  [[nodiscard]] std::int64_t lab_step() const { return finished_step(lab_plan, step()); }
  /// Whose checkpoint is kept for a longer run; -1 if the last one serves.
  [[nodiscard]] std::int64_t fork_step() const {
    return lab_plan.boosted ? lab_plan.boosted->fork_step : -1;
  }
  [[nodiscard]] Range window() const { return plan.layout.window(step()); }
  /// The laboratory's time at a z of the frame, now.
  [[nodiscard]] double lab_time_at(double z) const {
    return deck.frame.to_lab({plan.time(step()), z}).t;
  }
};

/// Such as "0.2.0".
const char* version();

}  // namespace dualwake
