#include "core/grid/partition.hpp"

#include <cmath>
#include <numeric>
#include <random>

#include "test/unit/catch.hpp"

namespace dualwake {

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

TEST_CASE("every rank gets a column, wherever all the cost lies") {
  for (int heavy = 0; heavy < 6; ++heavy) {
    std::vector<double> costs(6, 1e-3);
    costs[heavy] = 1e6;
    for (int ranks = 1; ranks <= 6; ++ranks) {
      const Partition partition({3, 9}, ranks, costs);
      REQUIRE(partition.all() == Range{3, 9});
      for (int rank = 0; rank < ranks; ++rank) REQUIRE(partition.of(rank).size() >= 1);
    }
  }
}

}  // namespace dualwake
