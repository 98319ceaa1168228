#include "core/support/exact_sum.hpp"

#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("an exact sum loses no small term beside large ones, in any order") {
  ExactSum first;
  ExactSum second;
  for (const double term : {1e14, 0x1p-60, -1e14, -0x1p-62}) first += term;
  for (const double term : {-0x1p-62, -1e14}) second += term;
  ExactSum rest;
  for (const double term : {0x1p-60, 1e14}) rest += term;
  second += rest;
  CHECK(first.value() == 0x3p-62);
  CHECK(second.value() == 0x3p-62);
}

}  // namespace dualwake
