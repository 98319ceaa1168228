#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <vector>

#include "diagnostics/common/spectrum.hpp"
#include "modes/plan/boost.hpp"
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
  /// The user's. In a boosted run, `deck` and `plan` are the frame's.
  const Deck& lab_deck = deck;
  const Plan& lab_plan = plan;
  StateView& state = simulation;
  /// Those of a snapshot, which has only the particles above a cut.
  const Spectra* spectra = nullptr;

  /// Of a laboratory state that this rank holds alone, with a deck that asks for what it has.
  [[nodiscard]] RunView of_snapshot(StateView& snapshot, const Deck& asking,
                                    const Spectra& gathered) const {
    static const Communicator alone;
    return {asking, lab_plan, simulation, alone, directory, asking, lab_plan, snapshot, &gathered};
  }

  [[nodiscard]] std::int64_t step() const { return state.step(); }
  /// The last of the laboratory's steps whose outputs are whole; -1 for none.
  [[nodiscard]] std::int64_t lab_step() const { return finished_step(lab_plan, simulation.step()); }
  /// Whose checkpoint is kept for a longer run; -1 if the last one serves.
  [[nodiscard]] std::int64_t fork_step() const {
    return lab_plan.boosted ? lab_plan.boosted->fork_step : -1;
  }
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

/// Sums the records of `size` values that by_column returned; of the entry `peak`, it takes the
/// largest.
std::vector<double> sum_records(const std::vector<double>& records, std::size_t size,
                                std::optional<std::size_t> peak = {});

/// Such as "0.2.0".
const char* version();

}  // namespace dualwake
