#include <numeric>
#include <random>

#include "core/grid/partition.hpp"
#include "core/grid/slab.hpp"
#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("columns cover a periodic box, and the loaded ones cover a moving window") {
  for (int nz = 1; nz < 200; ++nz) {
    const Layout periodic({.nz = nz, .nr = 8, .periodic_z = true}, 0.5);
    REQUIRE(periodic.cells(periodic.columns(0)) == Range{0, nz});
    for (int cell = -nz; cell < 2 * nz; ++cell) {
      const Range cells = periodic.cells(periodic.column_at(cell));
      REQUIRE((cells.contains(cell) && cells.size() <= kMaxColumnWidth &&
               cells.size() >= std::min(nz, kHalo)));
    }
    const Layout moving({.nz = nz, .nr = 8, .window_speed = 0.97}, 0.9);
    for (int step = 0; step < 80; ++step) {
      REQUIRE(moving.cells(moving.loaded_columns(step)).overlap(moving.window(step)) ==
              moving.window(step));
      REQUIRE(moving.columns(step).size() == moving.columns(0).size());
    }
  }
}

TEST_CASE("a partition by cost is as good as the best of all cuts") {
  std::mt19937_64 random(2);
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<double> costs(3 + random() % 12);
    for (double& cost : costs) cost = 1 + std::pow(static_cast<double>(random() % 10), 3);
    const auto count = std::ssize(costs);
    const auto sum = [&](std::int64_t from, std::int64_t to) {
      return std::accumulate(costs.begin() + from, costs.begin() + to, 0.0);
    };
    double best = 1e300;
    for (int a = 1; a < count; ++a) {
      for (int b = a + 1; b < count; ++b)
        best = std::min(best, std::max({sum(0, a), sum(a, b), sum(b, count)}));
    }
    const Partition partition({-2, count - 2}, 3, costs);
    REQUIRE(partition.all() == Range{-2, count - 2});
    REQUIRE(partition.imbalance(costs) == Approx(3 * best / sum(0, count)));
    for (int rank = 0; rank < 3; ++rank) REQUIRE(partition.owner(partition.of(rank).begin) == rank);
  }
}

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
