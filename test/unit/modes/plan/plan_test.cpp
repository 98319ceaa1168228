#include "modes/plan/plan.hpp"

#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("an interval of time comes due at the first step at or after each multiple") {
  Plan plan;
  plan.dt = 0.3;
  std::vector<int> due;
  for (int step = 0; step <= 12; ++step) {
    if (plan.is_due({.time = 0.75}, step)) due.push_back(step);
    REQUIRE(plan.is_due({.steps = 4}, step) == (step % 4 == 0));
    REQUIRE_FALSE(plan.is_due({}, step));
  }
  CHECK(due == std::vector{0, 3, 5, 8, 10});
}

}  // namespace dualwake
