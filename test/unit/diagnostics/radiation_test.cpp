#include <numeric>

#include "diagnostics/light/far_field.hpp"
#include "diagnostics/light/rays.hpp"
#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE(
    "the synchrotron spectrum has the area g(chi), and classically half of it below omega_c") {
  for (const auto& [chi, g] :
       {std::pair(0.0, 1.0), std::pair(0.1, 0.65496), std::pair(1.0, 0.18208)}) {
    std::array<double, 2> halves{};
    for (int i = -1200; i < 400; ++i) {
      const double x = std::exp((i + 0.5) / 100);
      halves[x > 1 ? 1 : 0] += synchrotron_spectrum(x, chi) * x / 100;
    }
    CHECK(halves[0] + halves[1] == Approx(g).epsilon(3e-5));
    if (chi == 0) CHECK(halves[0] == Approx(0.5).margin(1e-3));
  }
}

TEST_CASE("the rays have the distribution of a circle's power out of its plane") {
  // Jackson (14.80), integrated by the midpoint rule from the orbit's plane outward.
  constexpr double kStep = 1e-3;
  double share = 0;
  for (int i = 0; i < 3000; ++i) {
    const double squared = square((i + 0.5) * kStep);
    share += kStep * 3 / 16 * (7 + 5 * squared / (1 + squared)) / std::pow(1 + squared, 2.5);
    if (i % 250 != 249) continue;
    const auto within = std::ranges::count_if(
        ray_pattern(), [&](const Ray& ray) { return std::abs(ray.across) < (i + 1) * kStep; });
    CHECK(1.0 * within / kRays == Approx(share).margin(2e-3));
  }
}

TEST_CASE("an orbit's far fields add up to Larmor's energy over all directions") {
  constexpr double kGamma = 50;
  for (const double strength : {0.1, 2.0}) {
    Orbit orbit;
    for (int i = 0; i <= 52; ++i) {
      const double across = strength * std::sin(2 * kPi * i / 13);
      orbit.t.push_back(i);
      orbit.u.push_back({across, 0, std::sqrt(square(kGamma) - 1 - square(across))});
    }
    const double larmor = square(kGamma * strength * 2 * kPi / 13) * 52 / 2;
    const Orbit fine = refined(orbit);
    FarField far(kAllPhotons, 1, 2);
    double sum = 0;
    constexpr double kSpacing = 0.25;
    for (int i = 0; i < 24; ++i) {
      for (int j = 0; j < 20; ++j) {
        const Vector3 n{(i + 0.5) * kSpacing, (j + 0.5) * kSpacing, kGamma};
        for (const double part : far.spectrum_of(fine, n, INFINITY).in_bins)
          sum += 4 * square(kSpacing / kGamma) * 3 / (8 * kPi) * part;
      }
    }
    CHECK(sum == Approx(larmor).epsilon(0.015));
  }
}

TEST_CASE("an orbit has Larmor's energy although a kick is larger than its momentum") {
  // An electron meets a plane wave a = a0 sin(phase), whose phase is t + z, so gamma + uz stays.
  constexpr double kA0 = 40, kLightFront = 10;
  const auto u_at = [](double phase) {
    const double a = kA0 * std::sin(phase);
    return Vector3{a, 0, (kLightFront - (1 + a * a) / kLightFront) / 2};
  };
  const auto pace_of = [&](double phase) { return kLightFront / gamma_of(u_at(phase)); };
  constexpr int kSteps = 10000, kFine = 20;
  constexpr double kDt = 0.3 / kFine;  // 21 steps to the wave's period
  Orbit orbit;
  double phase = 0;
  double larmor = 0;
  for (int i = 0; i <= kSteps * kFine; ++i) {
    if (i % kFine == 0) {
      orbit.t.push_back(i * kDt);
      orbit.u.push_back(u_at(phase));
    }
    const double middle = phase + kDt / 2 * pace_of(phase);
    phase += kDt * pace_of(middle);
    larmor += square(kLightFront * kA0 * std::cos(middle)) * kDt;
  }
  const auto energies = orbit.energies();
  CHECK(std::accumulate(energies.begin(), energies.end(), 0.0) == Approx(larmor).epsilon(0.02));
}

TEST_CASE("a point lies in its cell of the nested squares") {
  for (const double x : {0.0, -3e-7, 1e-3, -0.25, 1.4}) {
    for (const double y : {0.0, 2e-5, -0.031}) {
      const auto cell = kAngleSquares.at(kAngleSquares.cell_of(x, y));
      CHECK((cell.x <= x && x < cell.x + cell.width && cell.y <= y && y < cell.y + cell.width));
      CHECK(cell.width <= std::max({std::abs(x), std::abs(y), 0x1p-17}) / 32);
    }
  }
}

}  // namespace dualwake
