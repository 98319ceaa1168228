#include <complex>

#include "test/unit/catch.hpp"
#include "test/unit/modes/fixture.hpp"

namespace dualwake {

TEST_CASE("single precision is as exact after a hundred million cells as at the start") {
  const auto wave_after = [](std::int64_t first_step) {
    OpenRun<float> run(grid_deck(32, 6, 2, 1, R"(
      time = {steps = 1, courant = 0.5}
      solver.type = 'yee'
      window.speed = 1
      boundaries.r = 'conducting'
      species.plasma = {particle = 'electron', density = '1e18/cc', per_cell = [1, 1, 1]})"),
                       first_step);
    const std::int64_t back = run.plan.layout.window(first_step).begin;
    run.load_plasma();
    run.start_from(
        [&](int c, int /*m*/, int cell, int row) {
          const double z = static_cast<double>(cell - back) - 40;
          return c == kZ ? 0.05 * std::exp(-square(z / 6) - square(row / 2.0)) : 0;
        },
        [](int /*c*/, int /*m*/, int /*cell*/, int /*row*/) { return 0.0; });
    for (int step = 0; step < 70; ++step) advance_one_step(run.state);
    std::vector<double> current;
    run.for_each_value(run.state.fields.current, [&](float value) { current.push_back(value); });
    return current;
  };
  const auto near = wave_after(128);
  const auto far = wave_after(200'000'000);
  REQUIRE(far.size() == near.size());
  double error = 0;
  double size = 0;
  for (std::size_t i = 0; i < near.size(); ++i) {
    error += square(far[i] - near[i]);
    size += square(near[i]);
  }
  // The rings start at other angles, which rounds their radii otherwise.
  CHECK(std::sqrt(error / size) < 1e-4);
}

}  // namespace dualwake
