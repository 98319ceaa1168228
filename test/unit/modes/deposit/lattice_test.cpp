#include "modes/deposit/lattice.hpp"

#include "test/unit/catch.hpp"
#include "test/unit/modes/fixture.hpp"

namespace dualwake {

TEST_CASE("folding overfills a ring by twice the moment of its shape below the axis") {
  // That moment is the B-spline's second integral, a sum of truncated powers.
  CHECK(uniform_ring_charge({1}, 0) == Approx(0.5 + 2 * std::pow(0.5, 3) / 6).epsilon(1e-13));
  CHECK(uniform_ring_charge({2}, 0) == Approx(0.5 + 2.0 / 24).epsilon(1e-13));
  CHECK(uniform_ring_charge({3}, 0) ==
        Approx(0.5 + 2 * (std::pow(1.5, 5) - 4 * std::pow(0.5, 5)) / 120).epsilon(1e-13));
  CHECK(uniform_ring_charge({2}, 1) == Approx(1.5).epsilon(1e-13));
  CHECK(uniform_ring_charge({3}, 1) == Approx(1.5 + 2 * std::pow(0.5, 5) / 120).epsilon(1e-13));
}

TEST_CASE("a lattice that moves sideways leaves no charge in the first ring") {
  for (const auto& [shape, rings] : {std::pair{1, 3}, {2, 1}, {2, 2}, {3, 1}, {3, 3}}) {
    INFO("shape " << shape << ", " << rings << " rings");
    OpenRun<double> run(grid_deck(1, 10, 1, 2,
                                  fmt::format(R"(
      time = {{steps = 1, courant = 0.1}}
      solver.type = 'yee'
      boundaries.z = 'periodic'
      numerics.shape = {}
      [species.plasma]
      particle = 'electron'
      density = '1e17/cc'
      per_cell = [1, {}, 8]
      drift_u = [1e-4, 0, 0])",
                                              shape, rings)));
    run.load_plasma();
    run.advance_particles();
    const Slab<double> rho = run.density_of(0);
    // In units of the density times the shift over dr.
    const double dipole =
        std::abs(run.amplitude(rho, 0, 1, 0, 0) / run.amplitude(rho, 0, 0, 0, 0)) / 1e-5;
    CHECK(dipole < 3e-3);
  }
}

TEST_CASE("a change in the rings per row leaves no seam") {
  for (const int order : {1, 2, 3}) {
    for (const auto& [inner, outer] : {std::pair{2, 1}, {1, 3}, {4, 2}}) {
      std::vector<int> rings(40, outer);
      std::fill_n(rings.begin(), 20, inner);
      const std::vector<double> spreads = ring_spreads(order, rings);
      CHECK(spreads[0] == 1);
      for (int row = 4; row < 36; ++row) {
        double density = 0;
        for (int from = 0; from < 40; ++from) {
          for (int ring = 0; ring < rings[from]; ++ring) {
            const double place = from + 0.5 + spreads[from] * ((ring + 0.5) / rings[from] - 0.5);
            density += ShapeWeights(order, place).at(row) / rings[from];
          }
        }
        CHECK(density == Approx(1).margin(order == 1 ? 0.0051 : 0.0016));
      }
    }
  }
}

}  // namespace dualwake
