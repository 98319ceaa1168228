#include "modes/birth/loader.hpp"

#include "test/unit/catch.hpp"
#include "test/unit/modes/fixture.hpp"

namespace dualwake {

TEST_CASE("a plasma has its number of particles, its temperature and its drift") {
  // Its edge cuts a ring, and the ramp's corners cut cells.
  OpenRun<double> run(grid_deck(40, 16, 1.5, 2, R"(
    time.steps = 1
    solver.type = 'yee'
    profile.ramp = {z = ['2.2 um', '12.7 um', '35.1 um'], value = [0, 1, 1]}
    [species.plasma]
    particle = 'electron'
    density = '1e17/cc'
    profile = 'ramp'
    r_max = '19.9 um'
    per_cell = [2, 2, 6]
    thermal_u = [0.1, 0.2, 0.3]
    drift_u = [0, 1, 2])"));
  run.load_plasma();
  const auto particles = run.particles_of(0);
  // Layers from 2 to 35.5 um, and 27 rings. A repeated id would count once.
  REQUIRE(particles.size() == std::size_t{67} * 27 * 6);
  double weight = 0;
  Vector3 variance{};
  for (const auto& [id, particle] : particles) {
    weight += particle.weight;
    for (int c = 0; c < 3; ++c) variance[c] += square(particle.momentum[c] - c) / (67 * 27 * 6);
  }
  CHECK(weight * run.deck.units.weight() ==
        Approx(1e5 * kPi * square(19.9) * (10.5 / 2 + 22.4)).epsilon(1e-12));
  // Three standard errors of this sample.
  for (int c = 0; c < 3; ++c) CHECK(std::sqrt(variance[c]) == Approx(0.1 * (c + 1)).epsilon(0.02));
}

TEST_CASE("a Gaussian bunch has its sizes and emittances at its focus") {
  const Bunch bunch{.count = 40000,
                    .weight = 5,
                    .gamma = 200,
                    .gamma_spread = 4,
                    .center = {1, -2, 30},
                    .sigma = {2, 3, 4},
                    .emittance = {1, 6},
                    .focus = 900};
  const Random random(1);
  double weight = 0;
  double spread = 0;
  Vector3 offset{};
  Vector3 size{};
  Vector3 divergence{};
  for (std::int64_t i = 0; i < bunch.count; ++i) {
    const auto [position, u, share] = bunch_particle(bunch, i, 0, random);
    weight += share;
    spread += share / 5 * square(std::sqrt(1 + square(u[0]) + square(u[1]) + square(u[2])) - 200);
    for (int c = 0; c < 3; ++c) {
      const double at_focus = position[c] - bunch.center[c] + (c < 2 ? 870 * u[c] / u[2] : 0);
      offset[c] += share / 5 * at_focus;
      size[c] += share / 5 * square(at_focus);
      divergence[c] += share / 5 * square(u[c]);
    }
  }
  CHECK(weight == Approx(5).epsilon(1e-11));
  for (int c = 0; c < 3; ++c) CHECK(std::abs(offset[c]) < 1e-12);
  // The quantiles along z are even; the rest is random, with a standard error of 0.5%.
  CHECK(std::sqrt(size[2]) == Approx(4).epsilon(1e-4));
  CHECK(std::sqrt(spread) == Approx(4).epsilon(0.015));
  for (int c = 0; c < 2; ++c) {
    CHECK(std::sqrt(size[c]) == Approx(bunch.sigma[c]).epsilon(0.015));
    CHECK(std::sqrt(divergence[c]) == Approx(bunch.emittance[c] / bunch.sigma[c]).epsilon(0.015));
  }
}

}  // namespace dualwake
