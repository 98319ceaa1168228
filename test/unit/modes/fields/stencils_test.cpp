#include "modes/fields/stencils.hpp"

#include <random>

#include "modes/fields/fields.hpp"
#include "modes/fields/stability.hpp"
#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("the dual stencils match an independent fit") {
  const Stencils stencils(16, 0.574, Filter::kNone);
  const std::array on_e{1.510261, -0.272379, 0.101007, -0.047015};
  const std::array on_b{0.924390, 0.036563, -0.010829, 0.004686};
  for (std::size_t j = 0; j < on_e.size(); ++j) {
    CHECK(std::abs(stencils.on_e.c[j] - on_e[j]) < 1e-6);
    CHECK(std::abs(stencils.on_b.c[j] - on_b[j]) < 1e-6);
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
    REQUIRE(std::abs(stencils.across.symbol(k) * 2 * std::sin(k / 2) -
                     stencils.on_b.symbol(k) * stencils.along.symbol(k)) < 1e-12);
    if (filter == Filter::kNone) continue;
    REQUIRE(stencils.across.symbol(2 * kPi / 30) == Approx(1).margin(1e-3));
    REQUIRE(std::abs(stencils.across.symbol(0.85 * kPi)) < 0.03);
  }
}

TEST_CASE("the compensated filter undoes a shape's smoothing to fourth order") {
  for (const int order : {1, 2, 3}) {
    const Stencils stencils(16, 0.78, Filter::kSmooth, (order + 1) / 24.0);
    const auto loss = [&](double k) {
      return 1 - stencils.across.symbol(k) * std::pow(std::sin(k / 2) * 2 / k, order + 1);
    };
    CHECK(std::log2(loss(0.02) / loss(0.01)) == Approx(4).margin(0.02));
  }
}

TEST_CASE("interpolation is exact for polynomials, and centres a laser to 1e-12") {
  for (const double fraction : {0.0, 0.3, 0.5}) {
    const auto weights = interpolation_weights(8, fraction);
    for (int power = 0; power < 8; ++power) {
      double sum = 0;
      for (int i = 0; i < 8; ++i) sum += weights[i] * std::pow(i - 3, power);
      CHECK(std::abs(sum - std::pow(fraction, power)) < 1e-12);
    }
  }
  const auto weights = interpolation_weights(kCentringPoints, 0.5);
  double crest = 0;
  for (int i = 0; i < kCentringPoints; ++i)
    crest += weights[i] * std::cos(2 * kPi / 30 * (i - (kCentringPoints - 1) / 2.0));
  CHECK(std::abs(crest - 1) < 1e-12);
}

TEST_CASE("the filters are as flat for long waves, and vanish at Nyquist as fast, as stated") {
  // With s = sin^2(k / 2): P G = 1 + O(s^flat), and G = O((1 - s)^zeros).
  for (const auto& [filter, flat, zeros] :
       {std::tuple{Filter::kSmooth, 3, 2}, {Filter::kStrong, 2, 3}}) {
    for (const int width : {1, 16}) {
      const Stencils stencils(width, 0.574, filter);
      const auto loss = [&](double k) { return 1 - stencils.across.symbol(k); };
      const auto rest = [&](double k) { return stencils.along.symbol(kPi - k); };
      CHECK(std::log2(loss(0.08) / loss(0.04)) == Approx(2 * flat).margin(0.02));
      CHECK(std::log2(rest(0.08) / rest(0.04)) == Approx(2 * zeros).margin(0.02));
    }
  }
}

}  // namespace dualwake
