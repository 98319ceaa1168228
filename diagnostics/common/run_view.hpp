#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <vector>

#include "modes/simulation.hpp"

namespace dualwake {

/// The version of the layout of everything that a run writes, checkpoints aside.
inline constexpr std::uint32_t kOutputFormat = 1;

/// What a diagnostic looks at, and where it writes.
struct RunView {
  const Deck& deck;
  const Plan& plan;
  Simulation& simulation;
  const Communicator& communicator;
  std::filesystem::path directory;

  [[nodiscard]] std::int64_t step() const { return simulation.step(); }
  [[nodiscard]] double seconds() const { return plan.time(step()) * deck.units.time(); }
  [[nodiscard]] Range window() const { return plan.layout.window(step()); }
  [[nodiscard]] bool at_end() const { return step() == plan.steps; }
  /// Whether output with this period falls on this step. The first and the last always count.
  [[nodiscard]] bool is_due(const Interval& every) const {
    return step() == 0 || at_end() || plan.is_due(every, step());
  }
  /// Whether the run's folder has no such file. Collective.
  [[nodiscard]] bool lacks(const std::filesystem::path& name) const {
    return communicator.max(std::filesystem::exists(directory / name) ? 1 : 0) == 0;
  }

  /// Selects a species' particles above a kinetic energy, given in electron rest energies.
  [[nodiscard]] ParticleFilter above(int species, double energy) const {
    return {.min_kinetic = energy / deck.species[species].mass};
  }

  /// Has `measure` fill `size` values for each column, and returns those of all ranks in the order
  /// of the columns, so that sums over them do not depend on the ranks. Collective.
  [[nodiscard]] std::vector<double> by_column(
      std::size_t size, const std::function<void(std::int64_t, std::span<double>)>& measure) const;
};

/// Sums the records of `size` values that by_column returned.
std::vector<double> sum_records(const std::vector<double>& records, std::size_t size);

/// "0.1.0"
const char* version();

}  // namespace dualwake
