#include "core/grid/neighbours.hpp"

#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("halos repeat a periodic box, however short, and stay empty in an open one") {
  for (const bool periodic : {true, false}) {
    for (const int nz : {1, 3, 40}) {
      Timers timers;
      Neighbours neighbours({}, periodic, timers);
      Slab<double> slab(2, 16, {0, nz});
      for (int z = 0; z < nz; ++z) slab.rows(0, z)[2] = slab.rows(1, z)[2] = 1 + z;
      neighbours.exchange_halos<double>({{slab, 1, 1, 7}});
      for (int z = -7; z < nz + 7; ++z) {
        const bool own = z >= 0 && z < nz;
        REQUIRE(slab.rows(1, z)[2] == (own || periodic ? 1 + (z + 7 * nz) % nz : 0));
        REQUIRE(slab.rows(0, z)[2] == (own ? 1 + z : 0));
      }
    }
  }
}

}  // namespace dualwake
