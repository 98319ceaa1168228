#include <cmath>

#include "modes/laser/pulse.hpp"
#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("each colour of each beam profile obeys the paraxial wave equation") {
  Laser gaussian;
  gaussian.wavenumber = 0.2;
  gaussian.a0 = 1;
  gaussian.waist = 100;
  gaussian.duration = 150;
  gaussian.focus = 700;
  Laser twisted = gaussian;
  twisted.profile = BeamProfile::kLaguerreGauss;
  twisted.radial_index = 2;
  twisted.azimuthal_index = -3;
  Laser flattened = gaussian;
  flattened.profile = BeamProfile::kFlattened;
  flattened.order = 3;

  for (const Laser& laser : {gaussian, twisted, flattened}) {
    // Planes at like distances from the focus have the same wavenumbers, so two on either side of
    // it give d/dz there. Further out, the phase is Gouy's.
    const int l = laser.azimuthal_index;
    const Pulse before = make_pulse(laser, 699.9);
    const Pulse after = make_pulse(laser, 700.1);
    for (const int i :
         {static_cast<int>(after.k.size()) / 3, static_cast<int>(after.k.size()) / 2}) {
      const auto f = [&](double r) {
        return (before.amplitude(l, i, r) + after.amplitude(l, i, r)) / 2.;
      };
      for (const double r : {30.0, 110.0}) {
        constexpr double kH = 0.05;
        const Complex laplacian = (f(r + kH) - 2. * f(r) + f(r - kH)) / square(kH) +
                                  (f(r + kH) - f(r - kH)) / (2 * kH * r) - square(l / r) * f(r);
        const Complex slope = (after.amplitude(l, i, r) - before.amplitude(l, i, r)) / 0.2;
        CHECK(std::abs(Complex(0, 2 * after.k[i]) * slope / laplacian + 1.) < 1e-4);
      }
    }
    if (laser.profile == BeamProfile::kFlattened) continue;
    const Pulse far = make_pulse(laser, 2000);
    const int i = static_cast<int>(far.k.size()) / 2;
    const double gouy =
        (2 * laser.radial_index + std::abs(l) + 1) * std::atan(1300 / (far.k[i] * square(100) / 2));
    CHECK(std::abs(std::arg(far.amplitude(l, i, 1e-3) * std::polar(1.0, gouy))) < 1e-9);
  }
}

}  // namespace dualwake
