#include "planning/plan_run.hpp"

#include "test/unit/catch.hpp"
#include "test/unit/modes/fixture.hpp"

namespace dualwake {

TEST_CASE("the default step keeps omega dt at 0.245, between c dt / dz = 0.574 and 0.9") {
  for (const auto& [cells, courant] :
       {std::pair{12, 0.574}, {20, 0.245 * 20 / (2 * kPi)}, {40, 0.9}}) {
    Deck deck = deck_of(grid_deck(200, 10, 20, 2,
                                  fmt::format(R"(
      time.steps = 1
      laser.drive = {{wavelength = '{} um', a0 = 1, waist = '80 um', duration = '200 fs', center = '100 um', focus = 0}})",
                                              cells)));
    for (const Compensation compensation : {Compensation::kAlongZ, Compensation::kNone}) {
      deck.numerics.compensation = compensation;
      CHECK(plan_run(deck, 1).dt == Approx(courant).epsilon(3e-4));
    }
  }
}

TEST_CASE("a run takes the fewest steps that reach its end, and a plasma lowers the step limit") {
  const auto plan_with = [](const std::string& more) {
    return plan_run(deck_of(grid_deck(8, 8, 2, 1, "solver.type = 'yee'\n" + more)), 1);
  };
  CHECK(plan_with("time = {end = '2.1 um', courant = 0.3}").steps == 7);
  CHECK(plan_with("time = {end = '2.101 um', courant = 0.3}").steps == 8);

  // Helium counts with both electrons, and c / omega_p is 5.3141 um at 1e18 / cc.
  const double vacuum = plan_with("time.steps = 1").dt_limit;
  const double plasma = plan_with(R"(
    time.steps = 1
    species.gas = {element = 'He', density = '1e18/cc', per_cell = [1, 1, 1], electrons = 'freed'}
    species.freed.particle = 'electron')")
                            .dt_limit;
  CHECK(square(2 / plasma) - square(2 / vacuum) == Approx(2 / square(5.3141)).epsilon(2e-5));
}

}  // namespace dualwake
