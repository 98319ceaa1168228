#include "core/deck/quantity.hpp"

#include <fmt/format.h>

#include <random>

#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("any number with any spelling of a unit gives its SI value") {
  struct Spelling {
    const char* unit;
    Dimension dimension;
    double factor;
  };
  using enum Dimension;
  const std::vector<Spelling> spellings{{"um", kLength, 1e-6},
                                        {"\u00B5m", kLength, 1e-6},
                                        {"\u03BCm", kLength, 1e-6},
                                        {"microns", kLength, 1e-6},
                                        {"nm", kLength, 1e-9},
                                        {"fs", kTime, 1e-15},
                                        {"fs", kSpan, 2.99792458e-7},
                                        {"h", kTime, 3600},
                                        {"cm^-3", kDensity, 1e6},
                                        {"/cc", kDensity, 1e6},
                                        {"cm\u207B\u00B3", kDensity, 1e6},
                                        {"cm**-3", kDensity, 1e6},
                                        {"eV", kEnergy, 1.602176634e-19},
                                        {"mev", kEnergy, 1.602176634e-13},
                                        {"mJ", kEnergy, 1e-3},
                                        {"pC", kCharge, 1e-12},
                                        {"deg", kAngle, 0.017453292519943295},
                                        {"fs^2", kDispersion, 1e-30},
                                        {"mm-mrad", kEmittance, 1e-6}};
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 3000; ++trial) {
    const Spelling& spelling = spellings[random() % spellings.size()];
    const double value = std::uniform_real_distribution(-10.0, 10.0)(random) *
                         std::pow(10.0, static_cast<int>(random() % 40) - 20);
    std::string number = fmt::format("{:.16e}", value);
    number[number.find('e')] = "eEdD"[random() % 4];
    const std::string text = number + std::string(random() % 3, ' ') + spelling.unit;
    INFO(text);
    REQUIRE(parse_quantity(text, spelling.dimension) / value ==
            Approx(spelling.factor).epsilon(1e-14));
    REQUIRE(mentions(
        refusal_of([&] { parse_quantity(text, spelling.dimension == kCharge ? kTime : kCharge); }),
        "wrong dimension"));
  }
}

TEST_CASE("quantities in plasma units, clock times and refusals") {
  using enum Dimension;
  CHECK(parse_quantity("1 c/wp", kLength, 1.43e25) * 1e6 == Approx(1.405).margin(5e-4));
  CHECK(parse_quantity("0.0111 1/wp", kSpan, 1.43e25) * 1e6 ==
        Approx(0.0111 * 1.405).epsilon(5e-4));
  CHECK(parse_quantity("0.8 um", kLength) == parse_quantity("800nm", kLength));
  CHECK(parse_quantity("01:30:00", kTime) == 5400);
  CHECK(parse_quantity("0", kLength) == 0);
  for (const char* text :
       {"", "um", "3", "1e999 um", "nan um", "inf um", "1,5 um", "1.2.3 um", "3 Mm", "--3 um"}) {
    INFO(text);
    CHECK(!refusal_of([&] { parse_quantity(text, kLength); }).empty());
  }
}

}  // namespace dualwake
