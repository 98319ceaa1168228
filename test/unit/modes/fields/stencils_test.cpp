#include "modes/fields/stencils.hpp"

#include <random>

#include "modes/fields/stability.hpp"
#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("the dual stencils match an independent fit") {
  const Stencils stencils(16, 0.574, Filter::kNone);
  const std::array on_e{1.510261, -0.272379, 0.101007, -0.047015};
  const std::array on_b{0.924390, 0.036563, -0.010829, 0.004686};
  for (std::size_t j = 0; j < on_e.size(); ++j) {
    CHECK(stencils.on_e.c[j] == Approx(on_e[j]).margin(1e-6));
    CHECK(stencils.on_b.c[j] == Approx(on_b[j]).margin(1e-6));
  }
  const double k = 2 * kPi / 30;
  for (const auto& [width, phase_error, force_error] : {std::tuple{4, 1.8e-4, 2.2e-4},
                                                        {8, 1.4e-5, 1.7e-5},
                                                        {12, 1.1e-6, 1.3e-6},
                                                        {16, 8.8e-8, 1.1e-7}}) {
    const Stencils fitted(width, 0.574, Filter::kNone);
    const double half_turn = std::asin(0.574 / 2 * std::sqrt(fitted.dispersion(k)));
    CHECK(std::abs(half_turn * 2 / 0.574 / k - 1) == Approx(phase_error).epsilon(0.06));
    CHECK(std::abs(std::sqrt(fitted.on_e.symbol(k) / fitted.on_b.symbol(k)) * std::cos(half_turn) -
                   1) == Approx(force_error).epsilon(0.06));
  }
}

TEST_CASE("stencils of any width and step are consistent, positive and conserve charge") {
  std::mt19937_64 random(4);
  for (int trial = 0; trial < 60; ++trial) {
    const int width = 1 + static_cast<int>(random() % kMaxCoefficients);
    const double dt = std::uniform_real_distribution(0.01, kMaxCourant)(random);
    const auto filter = static_cast<Filter>(trial % 3);
    INFO("width " << width << ", dt " << dt);
    const Stencils stencils(width, dt, filter);
    REQUIRE(std::isfinite(stencils.largest_dispersion()));
    REQUIRE(stencils.on_e.symbol(1e-5) == Approx(1e-5).epsilon(1e-8));
    REQUIRE(stencils.on_b.symbol(1e-5) == Approx(1e-5).epsilon(1e-8));
    REQUIRE(stencils.across.reach() < kHalo);
    const double k = std::uniform_real_distribution(0.0, kPi)(random);
    REQUIRE(stencils.across.symbol(k) * 2 * std::sin(k / 2) ==
            Approx(stencils.on_b.symbol(k) * stencils.along.symbol(k)).margin(1e-12));
    if (filter == Filter::kNone) continue;
    REQUIRE(stencils.across.symbol(2 * kPi / 30) == Approx(1).margin(1e-3));
    REQUIRE(std::abs(stencils.across.symbol(0.85 * kPi)) < 0.03);
  }
}

TEST_CASE("the step limit is Courant's for Yee, and 0.95 on the paper's grid") {
  CHECK(step_limit(1, 4) == Approx(std::sqrt(0.5)));
  const Layout paper({.nz = 1814, .nr = 160, .dr = 6.25}, 0);
  CHECK(step_limit(16, largest_transverse_eigenvalue(paper)) == kMaxCourant);
  // Mode 0 alone has 4.84 / dr^2, from B_z on the axis.
  CHECK(largest_transverse_eigenvalue(Layout({.nr = 100, .modes = 1}, 0)) ==
        Approx(4.84).margin(0.005));
}

}  // namespace dualwake
