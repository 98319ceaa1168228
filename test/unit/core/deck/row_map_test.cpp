#include "core/deck/row_map.hpp"

#include "modes/physics/scalar.hpp"
#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("growing rows start even, reach the edge, and grow without a kink") {
  const RowMap rows = RowMap::reaching(337.5, 100, 25);
  CHECK(rows.distance(25) == 25);
  CHECK(rows.distance(100) == Approx(337.5).epsilon(1e-14));
  double growth_before = 0;
  for (int j = 1; j < 100; ++j) {
    CHECK(physics::row_at(rows, rows.distance(j + 0.3)) == Approx(j + 0.3).epsilon(1e-14));
    const double growth =
        (rows.distance(j + 1) - rows.distance(j)) / (rows.distance(j) - rows.distance(j - 1)) - 1;
    CHECK(growth >= 0);
    CHECK(growth <= rows.growth(100));
    CHECK(std::abs(growth - growth_before) < 0.005);
    growth_before = growth;
  }
}

}  // namespace dualwake
