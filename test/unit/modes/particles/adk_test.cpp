#include "modes/particles/adk.hpp"

#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("hydrogen tunnels at the textbook rate") {
  const Units units{.length = 1e-8};
  const AdkLevel level(elements().front(), 0, units);
  CHECK(level.rate(25.71e9 / units.electric_field()) / units.time() ==
        Approx(5.41e12).epsilon(2e-3));
}

TEST_CASE("no rate falls in a stronger field, from hydrogen to xenon") {
  const Units units{.length = 1e-8};
  REQUIRE(elements().back().symbol == "Xe");
  int faults = 0;
  for (const Element& element : elements()) {
    REQUIRE(std::ssize(element.subshells) == element.atomic_number());
    REQUIRE(std::ranges::is_sorted(element.ionization_ev));
    // The last electron is bound as in hydrogen, times Z^2 and a relativistic few per cent.
    REQUIRE(element.ionization_ev.back() / square(element.atomic_number()) ==
            Approx(13.9).margin(0.31));
    for (int state = 0; state < element.atomic_number(); ++state) {
      const AdkLevel level(element, state, units);
      for (int power = -20; power < 20; ++power)
        faults += level.rate(std::exp2(power + 1)) >= level.rate(std::exp2(power)) ? 0 : 1;
    }
  }
  CHECK(faults == 0);
}

}  // namespace dualwake
