#include <complex>

#include "test/unit/catch.hpp"
#include "test/unit/modes/fixture.hpp"

namespace dualwake {

TEST_CASE("a pulse is free of divergence in every mode, even where the box cuts it") {
  OpenRun<double> run(grid_deck(48, 12, 3, 4, R"(
    time.steps = 1
    solver.coefficients = 4
    boundaries.r = 'conducting'
    [laser.cut]
    wavelength = '12 um'
    a0 = 1
    waist = '20 um'
    duration = '80 fs'
    center = '40 um'
    focus = '100 um'
    polarization = '30 deg'
    profile = 'laguerre-gauss'
    azimuthal_index = 1)"));
  set_initial_state(run.state);
  const std::vector<double>& taps = run.plan.stencils.on_b.c;
  double divergence = 0;
  double slope = 0;
  for (int m = 0; m < 4; ++m) {
    const auto e = [&](int c, int i, int j) {
      return run.amplitude(run.state.fields.e, c, m, i, j);
    };
    for (int i = -30; i < 78; ++i) {
      for (int j = 0; j < 12; ++j) {
        std::complex<double> along = 0;
        for (int t = 0; t < std::ssize(taps); ++t)
          along += taps[t] * (e(kZ, i + 1 + t, j) - e(kZ, i - t, j));
        const auto across = (j + 1.0) * e(kR, i, j + 1) - 1.0 * j * e(kR, i, j) -
                            std::complex<double>(0, m) * e(kTheta, i, j);
        divergence += std::norm(along + across / (3 * (j + 0.5)));
        slope += std::norm(along);
      }
    }
  }
  CHECK(slope > 0.1);
  CHECK(std::sqrt(divergence / slope) < 1e-14);
}

}  // namespace dualwake
