#include "modes/fields/cherenkov.hpp"

#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("The Cherenkov rate lies a little above the growth that runs show") {
  // gamma, omega_p dz, dz / dr, c dt / dz, and the rate over omega_p that a warm plasma's E_z grew
  // at.
  const auto [gamma, phase, ratio, dt, measured] =
      GENERATE(std::array{6.0, 0.179, 1.36, 0.4, 0.066}, std::array{6.0, 0.179, 1.36, 0.455, 0.079},
               std::array{10.0, 0.3, 2.28, 0.319, 0.098});
  const Numerics numerics{.shape = 2, .compensation = Compensation::kAlongZ};
  const auto rate = [&, step = dt, k = phase, across = ratio, frame = Frame(gamma)](Filter filter) {
    return cherenkov_rate(Stencils(16, step, filter, numerics.axial_compensation()), numerics, step,
                          4.84 * square(across), {frame.beta(), square(k)}) /
           k;
  };
  CHECK(rate(Filter::kSmooth) > measured);
  CHECK(rate(Filter::kSmooth) < 2 * measured);
  CHECK(rate(Filter::kSteep) < 0.6 * rate(Filter::kSmooth));
}

TEST_CASE("The steep filter fits the halo, passes a laser's harmonic and stops short waves") {
  const int coefficients = GENERATE(1, 16, 20, 28);
  const Stencils stencils(coefficients, 0.45, Filter::kSteep);
  CHECK(stencils.across.reach() <= 32);
  CHECK(stencils.across.symbol(2 * kPi / 20) == Approx(1).margin(1e-3));
  if (coefficients > 16) return;
  CHECK(stencils.across.symbol(2 * kPi / 10) == Approx(1).margin(0.03));
  CHECK(std::abs(stencils.along.symbol(2.1)) < 1e-3);
}

}  // namespace dualwake
