#include "planning/forecast/cost.hpp"

#include <cmath>

#include "modes/plan/boost.hpp"

namespace dualwake {

Rates::Rates(const Numerics& numerics, Harmonics harmonics) {
  const double nanosecond = numerics.precision == Precision::kDouble ? 1.9e-9 : 1e-9;
  const double count = harmonics.count();
  cell = nanosecond * count * (3 + 0.25 * numerics.coefficients);
  filled_cell = nanosecond * count * 12;
  push = nanosecond * (8 + 0.45 * square(numerics.shape + 1) * count);
  precise_push = push + 1e-9 * (16 + 3 * harmonics.modes());
  ion = nanosecond * 3;
}

double Rates::of_particles(const Workload& load) const {
  double seconds = filled_cell * load.filled_cells;
  for (const auto& own : load.species)
    seconds += push * own.pushes + precise_push * own.precise_pushes + ion * own.ions;
  return seconds;
}

CostCurve::CostCurve(const Deck& deck, const Plan& plan, const Rates& rates)
    : steps_(static_cast<double>(computed_plan(plan).steps)) {
  for (const Workload& load : workloads_by_stretch(deck, plan))
    sums_.push_back(sums_.back() + steps_ / kStretches * rates.of(load));
}

double CostCurve::until(std::int64_t step) const {
  if (static_cast<double>(step) >= steps_) return total();
  const double at = kStretches * static_cast<double>(step) / steps_;
  const auto stretch = static_cast<std::size_t>(at);
  return std::lerp(sums_[stretch], sums_[stretch + 1], at - std::floor(at));
}

}  // namespace dualwake
