#include "core/grid/slab.hpp"

#include <random>
#include <utility>

#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("a slab keeps the cells that it keeps, and no others") {
  std::mt19937_64 random(3);
  Slab<float> slab(2, 16);
  for (int trial = 0; trial < 200; ++trial) {
    const Range before = slab.cells();
    const auto begin = before.begin + static_cast<int>(random() % 150) - 60;
    slab.reshape({begin, begin + 1 + static_cast<int>(random() % 300)});
    const Range all = slab.cells().widened(kHalo);
    int wrong = 0;
    for (std::int64_t z = all.begin; z < all.end; ++z) {
      const auto mark = static_cast<float>(z);
      wrong += std::exchange(slab.rows(1, z)[3], mark) ==
                       (before.overlap(slab.cells()).contains(z) ? mark : 0)
                   ? 0
                   : 1;
    }
    REQUIRE(wrong == 0);
  }
}

}  // namespace dualwake
