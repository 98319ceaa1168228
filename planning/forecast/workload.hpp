#pragma once

// What the steps of a run are likely to have to work on.

#include <vector>

#include "modes/plan/plan.hpp"

namespace dualwake {

/// Of one step, or the mean over a run.
struct Workload {
  /// Of one species, with the electrons that it has freed.
  struct Particles {
    double pushes = 0;
    double precise_pushes = 0;
    double ions = 0;
  };

  double cells = 0;         ///< with the absorbers, and fewer in vacuum
  double filled_cells = 0;  ///< of the tiles that have particles to push
  std::vector<Particles> species;
  std::vector<double> held;  ///< the particles of each species, wherever they came from
};

/// `step` is one of those that are computed, in whatever frame. Gas counts as ionized where a pulse
/// would ionize it, in vacuum or self-guided.
Workload workload_at(const Deck& deck, const Plan& plan, std::int64_t step);

inline constexpr int kStretches = 64;
/// In the middles of so many equal stretches of the run.
std::vector<Workload> workloads_by_stretch(const Deck& deck, const Plan& plan);
Workload mean_workload(const Deck& deck, const Plan& plan);

}  // namespace dualwake
