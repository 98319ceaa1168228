#include "modes/fields/stability.hpp"

#include <cmath>

#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("the step limit is Courant's for Yee, and 0.95 on the paper's grid") {
  CHECK(step_limit(1, 4) == Approx(std::sqrt(0.5)));
  const Layout paper({.nz = 1814, .nr = 160, .dr = 6.25}, 0);
  CHECK(step_limit(16, largest_transverse_eigenvalue(paper)) == kMaxCourant);
  // Mode 0 alone has 4.84 / dr^2, from B_z on the axis.
  CHECK(largest_transverse_eigenvalue(Layout({.nr = 100, .modes = 1}, 0)) ==
        Approx(4.84).margin(0.005));
}

TEST_CASE("the stiffest field of a high mode sits in the first ring") {
  for (const int m : {8, 20}) {
    // That ring's own term, and to second order its coupling to the next.
    const double expected = 2 + 4 * m * m + (4.0 / 3) / (4 * m * m - m * m / 2.25);
    const Layout layout({.nr = 40, .modes = m + 1, .dr = 2.5}, 0);
    CHECK(largest_transverse_eigenvalue(layout) * 2.5 * 2.5 == Approx(expected).epsilon(1e-8));
  }
}

TEST_CASE("the dual solver's limit is where stability ends") {
  for (const double stiffness : {2.0, 30.0}) {
    const double limit = step_limit(8, stiffness);
    CHECK(is_stable(8, stiffness, limit));
    CHECK_FALSE(is_stable(8, stiffness, 1.00001 * limit));
  }
}

}  // namespace dualwake
