#include "tools/converge/estimate.hpp"

#include <algorithm>
#include <cmath>

#include "core/support/random.hpp"
#include "test/unit/catch.hpp"
#include "test/unit/tools/converge/synthetic.hpp"

namespace dualwake {
namespace {

Estimate estimate_of(const SyntheticStudy& synthetic,
                     const std::function<double(const Spacings&, std::size_t)>& figure) {
  std::vector<double> values;
  for (std::size_t run = 0; run < synthetic.study.runs.size(); ++run)
    values.push_back(figure(synthetic.spacings(run), run));
  return estimate_limit(synthetic.study.comparisons, values, 1);
}

Json constant_beam(const Spacings& /*at*/) {
  return beam_summary_of(1);
}

TEST_CASE("Separate power laws are taken apart exactly") {
  // The rows limit the step of the second deck, so that a third mode needs a shorter one.
  for (const char* rows : {"grid.nr=60", "grid.nr=270"}) {
    SyntheticStudy synthetic({rows});
    synthetic.run(constant_beam);
    const Estimate found = estimate_of(synthetic, [](const Spacings& at, std::size_t) {
      return 1 + 0.03 * std::pow(at.dz, 4) - 0.05 * at.dt * at.dt + 0.1 * at.dr +
             (at.numerics.modes == 2 ? 0.01 : 0) + (at.numerics.further_rows > 0 ? 0 : -0.004) +
             (at.numerics.more_particles ? 0 : 0.002);
    });
    CHECK(found.limit == Approx(1).margin(1e-6));
    const std::array shares{0.03, -0.05, 0.1, 0.01, 0.002, -0.004, 0.0};
    for (std::size_t k = 0; k < shares.size(); ++k)
      CHECK(found.knobs[k].share == Approx(shares[k]).margin(1e-6));
    CHECK(found.interaction_error < 1e-9);
  }
}

TEST_CASE("An error that needs both coarse cells and coarse rows widens the bar") {
  SyntheticStudy synthetic;
  synthetic.run(constant_beam);
  const Estimate found = estimate_of(synthetic, [](const Spacings& at, std::size_t) {
    return 1 + 0.1 * at.dz * at.dz * at.dr * at.dr;
  });
  CHECK(std::abs(found.limit - 1) > 0.02);
  CHECK(found.interaction_error > std::abs(found.limit - 1));
  CHECK(found.interaction_error < 3 * std::abs(found.limit - 1));
}

TEST_CASE("Yee's errors in dz and dt are extrapolated together") {
  SyntheticStudy synthetic({"solver.type=yee"});
  synthetic.run(constant_beam);
  const Estimate found = estimate_of(synthetic, [](const Spacings& at, std::size_t) {
    return 1 + 0.3 * (at.dz * at.dz - 0.9 * at.dt * at.dt);
  });
  CHECK(found.limit == Approx(1).margin(2e-3));
  CHECK(found.error < 0.01);
  CHECK(found.knobs[index_of(Knob::kNz)].share == Approx(0.3).epsilon(0.01));
  CHECK(found.knobs[index_of(Knob::kCourant)].share == Approx(-0.27).epsilon(0.01));
}

struct Coverage {
  double within_two = 0;  ///< the share of cases whose limit is within twice the error
  double width = 0;       ///< the rms error over the rms miss
};

/// Figures of limit 1 with random orders, next terms and interactions. `size` is that of each
/// knob's error; the noise is either new in each run or goes with the seed.
Coverage coverage_of(const SyntheticStudy& synthetic, double size, double noise, bool by_seed) {
  constexpr int kCases = 500;
  const Random random(7);
  double inside = 0, errors = 0, misses = 0;
  for (std::uint64_t id = 0; id < kCases; ++id) {
    const auto normal = [&](int i) { return random.normal(id, Draw::kThermal, i); };
    const auto sizes = normal(0), next = normal(1), small = normal(2);
    const auto chance = random.uniform(id, Draw::kRingAngle);
    const auto term = [&](int k, double h, double order) {
      return size * sizes[k] * std::pow(h, order) * (1 + 0.2 * next[k] * h);
    };
    const Estimate found = estimate_of(synthetic, [&](const Spacings& at, std::size_t run) {
      const double z = term(0, at.dz, chance[0] < 0.5 ? 2 : 4), r = term(2, at.dr, 1 + chance[1]);
      const int sample = by_seed ? at.numerics.seed : static_cast<int>(run);
      const double fresh = by_seed && at.numerics.more_particles ? normal(3)[0] : 0;
      return (1 + z) * (1 + term(1, at.dt, 2)) * (1 + r) + noise * (normal(4 + sample)[0] + fresh) +
             0.1 * size *
                 (small[0] * std::pow(0.3, at.numerics.modes - 2) +
                  small[1] * (at.numerics.more_particles ? 0.25 : 1) +
                  small[2] * (at.numerics.further_rows > 0 ? 0.2 : 1) +
                  small[3] * z * r / size / size);
    });
    inside += std::abs(found.limit - 1) < 2 * found.error ? 1 : 0;
    errors += found.error * found.error;
    misses += (found.limit - 1) * (found.limit - 1);
  }
  return {inside / kCases, std::sqrt(errors / misses)};
}

TEST_CASE("Twice the error holds the limit in nearly all cases, and is not far too wide") {
  // The base has more modes than the deck, which leaves less for the grid; or no coarser level.
  const auto [setting, third_mode] =
      GENERATE(std::pair("grid.modes=2", 0.0), std::pair("grid.modes=2", 0.3),
               std::pair("grid.nz=220", 0.0));
  const double effect = third_mode;
  const bool finer = GENERATE(false, true);
  SyntheticStudy synthetic({setting});
  synthetic.run(
      [&](const Spacings& at) { return beam_summary_of(at.numerics.modes == 2 ? 1 + effect : 1); },
      finer);
  for (const double noise : {0.0, 0.002, 0.01, 0.05}) {
    for (const bool by_seed : {false, true}) {
      const Coverage found = coverage_of(synthetic, 0.03, noise, by_seed);
      CAPTURE(setting, effect, finer, noise, by_seed);
      CHECK(found.within_two > 0.97);
      CHECK(found.width < 5);
    }
  }
}

}  // namespace
}  // namespace dualwake
