#pragma once

#include <vector>

#include "planning/forecast/workload.hpp"

namespace dualwake {

/// Core-seconds for each item of a workload.
struct Rates {
  /// On a typical core of today, so that they are the same on any machine.
  Rates(const Numerics& numerics, Harmonics harmonics);

  [[nodiscard]] double of_fields(const Workload& load) const { return cell * load.cells; }
  [[nodiscard]] double of_particles(const Workload& load) const;
  [[nodiscard]] double of(const Workload& load) const {
    return of_fields(load) + of_particles(load);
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
