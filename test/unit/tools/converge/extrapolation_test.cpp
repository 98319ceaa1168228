#include "tools/converge/estimate.hpp"

#include <cmath>
#include <functional>

#include "test/unit/catch.hpp"

namespace dualwake {
namespace {

Extrapolation extrapolated(const std::function<double(double)>& error_at,
                           const std::vector<double>& levels, double noise = 1e-9) {
  std::vector<Difference> differences;
  for (std::size_t i = 1; i < levels.size(); ++i) {
    differences.push_back(
        {error_at(levels[i - 1]) - error_at(levels[i]), levels[i - 1], levels[i]});
  }
  return extrapolate(differences, noise, 2);
}

TEST_CASE("Three uneven levels give the order and the remainder of a power law") {
  for (const double order : {1.0, 1.5, 2.0, 4.0}) {
    const auto law = [&](double h) { return -3 * std::pow(h, order); };
    const Extrapolation found = extrapolated(law, {1.5, 1, 0.8});
    CHECK(found.trend == Trend::kShrinks);
    CHECK(found.order.value_or(0) == Approx(order));
    CHECK(found.remainder == Approx(law(0.8)));
    CHECK(found.error > 0.3 * std::abs(found.remainder));
  }
}

TEST_CASE("The two finest differences decide") {
  const auto law = [](double h) { return h > 1.2 ? 50 : h * h; };
  CHECK(extrapolated(law, {1.5, 1, 0.7, 0.5}).remainder == Approx(0.25));
}

TEST_CASE("Two levels give no order, and an error that covers the first and the fourth") {
  for (const double order : {1.0, 2.0, 4.0}) {
    const auto law = [&](double h) { return std::pow(h, order); };
    const Extrapolation found = extrapolated(law, {1, 0.7});
    CHECK(found.trend == Trend::kTwoLevels);
    CHECK(!found.order);
    CHECK(std::abs(found.remainder - law(0.7)) < 2.05 * found.error);
  }
}

TEST_CASE("Differences below the noise give no order") {
  const Extrapolation found = extrapolated([](double h) { return h * h; }, {1.5, 1, 0.7}, 1);
  CHECK(found.trend == Trend::kBelowNoise);
  CHECK(!found.order);
  CHECK(found.converges());
  CHECK(found.remainder == Approx(0.49));
}

TEST_CASE("Differences that grow, stay or change their sign are not converging") {
  const std::vector levels{1.5, 1.0, 1 / 1.5};
  CHECK(extrapolated([](double h) { return 1 / h; }, levels).trend == Trend::kGrows);
  CHECK(extrapolated([](double h) { return std::log(h); }, levels).trend == Trend::kGrows);
  const auto turning = [](double h) { return h * h - 0.5 * std::pow(h, 4); };
  const Extrapolation found = extrapolated(turning, levels);
  CHECK(found.trend == Trend::kReverses);
  CHECK(!found.converges());
  CHECK(std::abs(found.remainder - turning(levels[2])) < 2 * found.error);
}

TEST_CASE("A difference that vanishes across a turning point does not make the error vanish") {
  const auto turning = [](double h) { return h * h - 9.0 / 13 * std::pow(h, 4); };
  const Extrapolation found = extrapolated(turning, {1.5, 1, 1 / 1.5});
  CHECK(std::abs(found.remainder - turning(1 / 1.5)) < 2 * found.error);
}

}  // namespace
}  // namespace dualwake
