#include "modes/sources/axial_waves.hpp"

#include "core/support/constants.hpp"
#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("waves in an open box have no images, however long a response lasts") {
  constexpr int kCells = 200;
  constexpr double kSigma = 5;
  Eigen::ArrayXXd pulse(kCells, 1);
  for (int z = 0; z < kCells; ++z) pulse(z) = std::exp(-square((z - 150) / kSigma) / 2);
  AxialWaves waves(kCells, false);
  for (const double rate : {1e-1, 1e-2, 1e-5}) {
    // The response exp(rate z) for z < 0 trails behind, as the radial absorber's does.
    const Eigen::ArrayXXd trail = waves.on_cells(
        waves.scaled(waves.of(pulse), [&](double k) { return 1. / std::complex(rate, -k); }));
    double error = 0;
    for (int z = 0; z < kCells; ++z) {
      const double shift = (z - 150) / kSigma + rate * kSigma;
      const double exact = std::sqrt(kPi / 2) * kSigma * std::erfc(shift / std::sqrt(2)) *
                           std::exp(rate * (z - 150) + square(rate * kSigma) / 2);
      error = std::max(error, std::abs(trail(z) - exact) / trail.maxCoeff());
    }
    CHECK(error < 1e-5);
  }
}

TEST_CASE("waves add up to the values that they came from") {
  for (const bool periodic : {false, true}) {
    for (const int cells : {1, 2, 7, 96}) {
      const Eigen::ArrayXXd values = Eigen::ArrayXXd::Random(cells, 2);
      AxialWaves waves(cells, periodic);
      CHECK((waves.on_cells(waves.of(values)) - values).abs().maxCoeff() <
            (periodic ? 1e-14 : 1e-7));
    }
  }
}

}  // namespace dualwake
