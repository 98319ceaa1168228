#include "core/grid/layout.hpp"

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

TEST_CASE("a window waits for its start, and then moves at its speed") {
  const Layout layout({.nz = 50, .nr = 8, .window_speed = 0.75, .window_start = 10}, 0.5);
  CHECK(layout.window(0) == Range{0, 50});
  CHECK(layout.window(22) == Range{0, 50});
  CHECK(layout.window(23) == Range{1, 51});
  CHECK(layout.window(20 + 8'000'000'000) == Range{3'000'000'000, 3'000'000'050});
}

}  // namespace dualwake
