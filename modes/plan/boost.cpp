#include "modes/plan/boost.hpp"

#include <algorithm>
#include <cmath>

namespace dualwake {

std::int64_t Boosted::begun_by(std::int64_t step) const {
  const double time = plan.time(step + kLongestStride + 1);
  const double front = deck.grid.window_speed * time + deck.grid.nz + kSpareLayers;
  return std::max<std::int64_t>(std::llround(deck.frame.to_lab({time, front}).t / lab_dt), -1);
}

std::int64_t Boosted::finished_by(std::int64_t step) const {
  const double time = plan.time(step - kLongestStride);
  const double passed = deck.frame.to_lab({time, deck.grid.window_speed * time - 2}).t;
  return static_cast<std::int64_t>(std::max(std::floor(passed / lab_dt), -1.0));
}

}  // namespace dualwake
