#include <complex>

#include "test/unit/catch.hpp"
#include "test/unit/modes/fixture.hpp"

namespace dualwake {
namespace {

/// A mode of a vector field that is quadratic in x and y. The radius may be negative.
std::complex<double> quadratic_field(int component, int m, double r) {
  constexpr int kAngles = 8;
  std::complex<double> sum = 0;
  for (int k = 0; k < kAngles; ++k) {
    const double theta = 2 * kPi * k / kAngles;
    const double x = r * std::cos(theta);
    const double y = r * std::sin(theta);
    const std::complex<double> across(1 + 2 * x - y + x * y + x * x, 3 + x + 4 * y - 2 * y * y);
    const auto polar = across * std::polar(1.0, -theta);
    const Vector3 field{polar.real(), polar.imag(), 2 - x + 3 * y + x * y - y * y};
    sum += field[component] * std::polar(m == 0 ? 1.0 : 2.0, m * theta);
  }
  return sum / (1.0 * kAngles);
}

}  // namespace

TEST_CASE("ghost rows continue a smooth field through the axis, and mirror it in the wall") {
  OpenRun<double> run(
      grid_deck(1, 8, 1, 4, "time.steps = 1\nboundaries = {z = 'periodic', r = 'conducting'}"));
  const auto on_face = [](bool electric, int c) { return (c == kR) == electric; };
  const auto exact = [&](bool electric, int c, int m, int j) {
    return quadratic_field(c, m, j + (on_face(electric, c) ? 0 : 0.5));
  };
  // Of the values on the axis, only B_z of m = 0 is given.
  const auto given = [&](bool electric) {
    return [&, electric](int c, int m, int /*cell*/, int j) {
      const bool follows = j == 0 && on_face(electric, c) && (c != kZ || m > 0);
      return follows ? 99 : exact(electric, c, m, j);
    };
  };
  run.start_from(given(true), given(false));

  for (const bool electric : {true, false}) {
    const Slab<double>& field = electric ? run.state.fields.e : run.state.fields.b_mean;
    for (int c = 0; c < 3; ++c) {
      for (int m = 0; m < 4; ++m) {
        INFO((electric ? "E" : "B") << ", component " << c << ", m = " << m);
        const auto at = [&](int j) { return run.amplitude(field, c, m, 0, j); };
        for (int j = -3; j <= 0; ++j) CHECK(std::abs(at(j) - exact(electric, c, m, j)) < 1e-12);
        // The tangential E and the normal B vanish on a conductor; the others are even about it.
        for (int j = 1; j <= 3; ++j)
          CHECK((on_face(electric, c) ? at(8 + j) - at(8 - j) : at(7 + j) + at(8 - j)) == 0.0);
      }
    }
  }
}

}  // namespace dualwake
