#include "modes/laser/pulse.hpp"

#include <cmath>
#include <numbers>

#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("a Gaussian pulse has the textbook's power, energy and chirped duration") {
  Laser laser;
  laser.wavenumber = 0.2;
  laser.a0 = 2;
  laser.waist = 300;
  laser.duration = 400;
  const double power = square(2 * 0.2) / 2 * kPi * square(300) / 2;
  const double energy = power * 400 * std::sqrt(kPi / (4 * std::numbers::ln2));
  for (const double gdd : {0.0, 1e5}) {
    laser.gdd = gdd;
    const double stretch = std::hypot(1, 4 * std::numbers::ln2 * gdd / square(400));
    const Pulse pulse = make_pulse(laser, 5000);
    CHECK(pulse.energy == Approx(energy).epsilon(1e-5));
    CHECK(pulse.peak_power == Approx(power / stretch).epsilon(1e-5));
    CHECK(pulse.duration == Approx(400 * stretch).epsilon(1e-5));
  }
  laser.a0.reset();
  laser.energy = energy / 4;
  CHECK(make_pulse(laser, 0).a0 == Approx(1).epsilon(1e-5));
}

TEST_CASE("a twisted pulse needs the modes of its twist plus its spin") {
  Pulse pulse;
  pulse.energy_shares[2] = 1;
  pulse.jones = {1, 0};  // half in m = 1, and half in m = 3
  CHECK(pulse.share_beyond(1) == Approx(1));
  CHECK(pulse.share_beyond(3) == Approx(0.5));
  CHECK(pulse.share_beyond(4) == 0);
  pulse.jones = {std::sqrt(0.5), Complex(0, -std::sqrt(0.5))};  // turns against the twist
  CHECK(pulse.share_beyond(2) == 0);
  CHECK(pulse.major_axis() == Approx(std::sqrt(0.5)));
}

}  // namespace dualwake
