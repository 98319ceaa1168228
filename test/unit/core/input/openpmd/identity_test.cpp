#include "core/input/openpmd/identity.hpp"

#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("a speciesType names one kind of particle") {
  const auto kind = [](double charge, double mass, const Element* element) {
    Species species;
    species.charge = charge;
    species.mass = mass;
    species.element = element;
    return species;
  };
  const std::vector<Species> kinds{kind(-1, 1, nullptr), kind(1, 1, nullptr),
                                   kind(1, 1836.15, nullptr), kind(2, 7294.3, &elements()[1])};
  const std::vector<std::pair<const char*, int>> types{
      {"electron", 0}, {"Electron", 0}, {"positron", 1}, {"proton", 2},       {"H+", 2},
      {"#1H", 2},      {"He", 3},       {"#4He", 3},     {"He++", 3},         {"He+2", 3},
      {"He+", -1},     {"#3He", -1},    {"#2H", -1},     {"H-", -1},          {"H2+", -1},
      {"muon", -1},    {"", -1},        {"#", -1},       {"anti-proton", -1}, {"other:He", -1}};
  for (const auto& [type, meant] : types) {
    for (int i = 0; i < std::ssize(kinds); ++i) {
      INFO(type << " against kind " << i);
      CHECK(openpmd::names_species(type, kinds[i]) == (i == meant));
    }
  }
}

}  // namespace dualwake
