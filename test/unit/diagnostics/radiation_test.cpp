#include "diagnostics/outputs/radiation.hpp"

#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("the synchrotron spectrum has unit area, halved at the critical energy") {
  std::array<double, 2> halves{};
  for (int i = -1200; i < 400; ++i) {
    const double x = std::exp((i + 0.5) / 100);
    halves[x > 1 ? 1 : 0] += synchrotron_spectrum(x) * x / 100;
  }
  CHECK(halves[0] + halves[1] == Approx(1).epsilon(1e-5));
  CHECK(halves[0] == Approx(0.5).margin(1e-3));
}

}  // namespace dualwake
