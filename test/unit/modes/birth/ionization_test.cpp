#include "test/unit/catch.hpp"
#include "test/unit/modes/fixture.hpp"

namespace dualwake {

TEST_CASE("an electron is born at rest, displaced so that the field pays its ionization energy") {
  OpenRun<double> run(grid_deck(1, 10, 1, 1, R"(
    time = {steps = 1, courant = 0.5}
    solver.type = 'yee'
    boundaries.z = 'periodic'
    [species]
    freed = {particle = 'electron', work = true}
    gas = {element = 'H', density = '1e17/cc', r_max = '3 um', per_cell = [1, 1, 4], electrons = 'freed'})"));
  const double field = 3e11 / run.deck.units.electric_field();  // ionizes all in one step
  run.load_plasma();
  run.start_from([&](int c, int /*m*/, int /*cell*/, int /*row*/) { return c == kZ ? field : 0; },
                 [](int /*c*/, int /*m*/, int /*cell*/, int /*row*/) { return 0.0; });
  run.advance_particles();

  // At rest at step 0, it has had half a step's kick at step 1/2.
  const double u = -field * 0.5 / 2;
  const double flight = 0.5 * u / std::hypot(1, u);
  const double energy = 13.5984 / 510998.95;
  const auto electrons = run.particles_of(0);
  REQUIRE(electrons.size() == 12);
  double weight = 0;
  for (const auto& [id, electron] : electrons) {
    weight += electron.weight;
    CHECK(electron.momentum[2] == Approx(u).epsilon(1e-13));
    CHECK(electron.work_z == Approx(std::hypot(1, u) - 1).epsilon(1e-12));
    CHECK((0.5 + flight - electron.position[2]) * field == Approx(energy).epsilon(1e-5));
  }
  double moved = 0;  // charge times distance
  for (int j = 0; j < 10; ++j)
    moved +=
        run.amplitude(run.state.fields.current, kZ, 0, 0, j).real() * 0.5 * 2 * kPi * (j + 0.5);
  CHECK((moved / weight + flight) * field == Approx(energy).epsilon(1e-5));
}

}  // namespace dualwake
