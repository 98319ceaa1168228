#include "test/unit/catch.hpp"
#include "test/unit/modes/fixture.hpp"

namespace dualwake {

TEST_CASE("a uniform plasma has its density in every ring, the first included") {
  for (const int shape : {1, 2, 3}) {
    // A fine lattice stands for a continuous plasma.
    for (const auto& [rings, bound] : {std::pair{1, 2e-3}, {2, 1e-3}, {32, 2e-6}}) {
      INFO("shape " << shape << ", " << rings << " rings");
      OpenRun<double> run(grid_deck(1, 20, 1.5, 3,
                                    fmt::format(R"(
        time.steps = 1
        solver.type = 'yee'
        boundaries.z = 'periodic'
        numerics.shape = {}
        species.plasma = {{particle = 'positron', density = '1e17/cc', per_cell = [1, {}, 5]}})",
                                                shape, rings)));
      run.load_plasma();
      const Slab<double> rho = run.density_of(0);
      const double density = 1e23 / run.deck.units.density();
      for (int j = 0; j < 17; ++j) {
        CHECK(std::abs(run.amplitude(rho, 0, 0, 0, j) / density - 1.0) < bound);
        for (const int m : {1, 2})
          CHECK(std::abs(run.amplitude(rho, 0, m, 0, j)) < 1e-13 * density);
      }
    }
  }
}

}  // namespace dualwake
