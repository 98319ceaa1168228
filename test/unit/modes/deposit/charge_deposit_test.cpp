#include <complex>

#include "test/unit/catch.hpp"
#include "test/unit/modes/fixture.hpp"

namespace dualwake {

TEST_CASE("a point charge has its multipoles and its centre on the grid, across tile edges too") {
  constexpr double kDr = 1.5;
  constexpr double kTheta0 = 2.2;
  for (const int shape : {1, 2, 3}) {
    OpenRun<double> run(grid_deck(64, 20, kDr, 4,
                                  fmt::format(R"(
      time.steps = 1
      solver.type = 'yee'
      boundaries.z = 'periodic'
      numerics.shape = {}
      species.point.particle = 'electron')",
                                              shape)));
    const auto place = std::polar(11.8 * kDr, kTheta0);
    run.load_particles({{{.position = {place.real(), place.imag(), 32.3}, .weight = 7}}});
    const Slab<double> rho = run.density_of(0);
    for (int m = 0; m < 4; ++m) {
      std::complex<double> charge = 0;
      std::complex<double> z = 0;
      std::complex<double> r = 0;
      for (int i = 0; i < 64; ++i) {
        for (int j = 0; j < 20; ++j) {
          const auto part = run.amplitude(rho, 0, m, i, j) * (2 * kPi * (j + 0.5) * kDr * kDr);
          charge += part;
          z += part * (i + 0.5);
          r += part * (j + 0.5);
        }
      }
      INFO("shape " << shape << ", m = " << m);
      CHECK(std::abs(charge + std::polar(m == 0 ? 7.0 : 14.0, m * kTheta0)) < 1e-12);
      CHECK(std::abs(z / charge - 32.3) < 1e-12);
      // The rings of m = 0 pass a share outward, which falls as 1 / r.
      CHECK(std::abs(r / charge - 11.8) < (m == 0 ? 0.012 : 1e-12));
    }
  }
}

}  // namespace dualwake
