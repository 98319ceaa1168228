#pragma once

// What the steps of a run are likely to have to work on, and what that costs.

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

Workload mean_workload(const Deck& deck, const Plan& plan);

/// Core-seconds for each item of a workload.
struct Rates {
  /// On a typical core of today, so that they are the same on any machine.
  Rates(const Numerics& numerics, Harmonics harmonics);

  [[nodiscard]] double of_particles(const Workload& load) const;
  [[nodiscard]] double of(const Workload& load) const {
    return cell * load.cells + of_particles(load);
  }
  /// Multiplies the rates of all but the fields.
  void scale_particles(double factor) {
    for (double* rate : {&filled_cell, &push, &precise_push, &ion}) *rate *= factor;
  }

  double cell, filled_cell, push, precise_push, ion;
};

/// The core-seconds that a run takes to reach each step.
class CostCurve {
 public:
  CostCurve(const Deck& deck, const Plan& plan, const Rates& rates);
  /// On a typical core.
  CostCurve(const Deck& deck, const Plan& plan)
      : CostCurve(deck, plan, Rates(deck.numerics, plan.layout.harmonics())) {}

  [[nodiscard]] double until(std::int64_t step) const;
  [[nodiscard]] double total() const { return sums_.back(); }

 private:
  double steps_;
  std::vector<double> sums_{0};
};

}  // namespace dualwake
