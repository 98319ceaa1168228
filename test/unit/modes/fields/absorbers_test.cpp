#include "modes/fields/absorbers.hpp"

#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("light that crosses the padding at an end is weakened by exp(-6), and none in the box") {
  constexpr double kDt = 0.5;
  const Layout layout({.nz = 40, .nr = 8, .window_speed = 0.5}, kDt);
  // After 100 steps the box is 25 < z < 65. Light takes 2 / dt half steps to cross a cell.
  const auto exponent = [&](int from, int to) {
    double sum = 0;
    for (int z = from; z < to; ++z) sum += std::log(axial_damping(layout, z + 0.5, 100, kDt));
    return sum * 2 / kDt;
  };
  CHECK(exponent(25, 65) == 0);
  CHECK(exponent(25 - layout.back_padding(), 25) == Approx(-6).epsilon(1e-3));
  CHECK(exponent(65, 65 + layout.front_padding()) == Approx(-6).epsilon(1e-3));
}

TEST_CASE(
    "the radial absorber stretches r, its slope and its mean alike, enough for grazing light") {
  constexpr double kDt = 0.4;
  const Grid grid{.nr = 30, .dr = 2.5};
  const auto sigma = [&](double first_depth, Stretched what, int i) {
    const auto stretch = radial_stretch<double>(Layout(grid, kDt), kDt, first_depth, what);
    return -stretch.gain[i] / (stretch.decay[i] * kDt);
  };
  double integral = 0;  // of sigma, out to the centre of row i of the layer
  for (int i = 0; i < kAbsorberRows; ++i) {
    const double next = integral + sigma(1, Stretched::kSlope, i) * grid.dr;
    const double centre = (grid.nr + i + 0.5) * grid.dr;
    CHECK(std::abs(sigma(0.5, Stretched::kRadius, i) * centre - integral) < 1e-12);
    CHECK(std::abs(sigma(1, Stretched::kMeanRadius, i) * (centre + grid.dr / 2) -
                   (integral + next) / 2) < 1e-12);
    integral = next;
  }
  // What returns of a wave at 0.1 rad to the axis.
  CHECK(std::exp(-2 * 0.1 * integral) < 1e-6);
}

}  // namespace dualwake
