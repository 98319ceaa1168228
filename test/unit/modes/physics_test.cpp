// The formulas on plain numbers, as a device calls them. kernels/scalar_step_test.cpp checks them
// on vectors against an independent step.

#include <numeric>
#include <random>

#include "modes/physics/scalar.hpp"
#include "test/unit/catch.hpp"

namespace dualwake::physics {
namespace {

Triple<double> random_triple(std::mt19937_64& random) {
  std::normal_distribution normal(0.0, 3.0);
  return {normal(random), normal(random), normal(random)};
}

}  // namespace

TEST_CASE("a kick's work is its gain in the laboratory, for both pushers and in any frame") {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 40; ++trial) {
    const auto u = random_triple(random);
    const auto e = random_triple(random);
    const auto b = random_triple(random);
    const double half_kick = -0.2;
    const auto [pushed, turning_gamma] = kick(u, e, b, half_kick, trial % 2 == 0);
    const double before = sqrt(gamma_squared(u));
    const double after = sqrt(gamma_squared(pushed));
    const auto u_sum = scaled_plus(1.0, u, pushed);
    const KickWork<double, false> work(kick_quotients(half_kick, before, after).gain, u_sum[2]);
    CHECK(work.total(work.across(u_sum, e, b), e[2]) == Approx(after - before).margin(1e-13));

    KickWork<double, true> boosted(kick_quotients(half_kick, before, after).gain, u_sum[2]);
    boosted.boost(1.25, 0.75, half_kick, turning_gamma);
    CHECK(boosted.total(boosted.across(u_sum, e, b), e[2]) ==
          Approx(1.25 * (after - before) + 0.75 * (pushed[2] - u[2])).margin(1e-12));
  }
}

TEST_CASE("the three flows of a step add up to the change of charge in each cell") {
  const auto z_before = spline_weights<2>(0.2);
  const auto z_after = spline_weights<2>(0.9);
  const auto r_before = spline_weights<2>(0.7);
  const auto r_after = spline_weights<2>(0.4);
  const double charge = 1.3;
  const auto e = azimuthal_factor(charge, std::cos(0.3), std::cos(0.8));
  const ShapeFlow z(z_before, z_after);
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      const auto own = across_z(j, r_before, r_after, e);
      const double from_behind = i == 0 ? 0 : z.flux[i - 1];
      const double from_inside = j == 0 ? 0 : across_z(j - 1, r_before, r_after, e).along_r;
      const double gained = 2 * (from_behind - z.flux[i]) * own.along_z +
                            z.sum[i] * (from_inside - own.along_r + own.around);
      CHECK(gained == Approx(charge * (z_after[i] * r_after[j] * std::cos(0.8) -
                                       z_before[i] * r_before[j] * std::cos(0.3)))
                          .margin(1e-15));
    }
  }
}

TEST_CASE("the angles of synchrotron light have the distribution of its power") {
  // Jackson (14.80), integrated by the midpoint rule from the orbit's plane outward.
  constexpr double kStep = 1e-3;
  double quantile = 0.5;
  for (int i = 0; i < 5000; ++i) {
    const double squared = (i + 0.5) * (i + 0.5) * kStep * kStep;
    quantile += kStep * 3 / 32 * (7 + 5 * squared / (1 + squared)) / std::pow(1 + squared, 2.5);
    if (i % 250 != 0) continue;
    CHECK(angle_out_of_plane(quantile) == Approx((i + 1) * kStep).epsilon(1e-4));
    CHECK(angle_out_of_plane(1 - quantile) == Approx(-(i + 1) * kStep).epsilon(1e-4));
  }
  CHECK(std::isfinite(angle_out_of_plane(1.0F)));
}

}  // namespace dualwake::physics
