#include "modes/plan/plan.hpp"

#include <cmath>

namespace dualwake {

bool Plan::is_due(const Interval& interval, std::int64_t step) const {
  if (interval.steps > 0) return step % interval.steps == 0;
  if (interval.time <= 0) return false;
  const auto periods = [&](std::int64_t at) {
    return std::floor((static_cast<double>(at) + kStepTolerance) * dt / interval.time);
  };
  return periods(step) > periods(step - 1);
}

}  // namespace dualwake
