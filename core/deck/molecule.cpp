#include "core/deck/molecule.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <utility>

#include "core/support/text.hpp"

namespace dualwake {

std::string plain_formula(std::string_view text) {
  std::string formula(trim(text));
  for (const auto& [from, to] :
       {std::pair{"\u2082", "2"}, {"\u2084", "4"}, {"_", ""}, {"^", ""}, {" ", ""}}) {
    formula = replace_all(formula, from, to);
  }
  if (!formula.empty())
    formula[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(formula[0])));
  return formula;
}

std::vector<Atoms> atoms_of(std::string_view formula) {
  std::vector<Atoms> atoms;
  while (!formula.empty()) {
    const std::size_t length =
        formula.size() > 1 && std::islower(static_cast<unsigned char>(formula[1])) != 0 ? 2 : 1;
    const std::string_view symbol = formula.substr(0, length);
    const std::size_t end =
        std::min(formula.find_first_not_of("0123456789", length), formula.size());
    const auto element =
        std::ranges::find(elements(), symbol == "D" ? "H" : symbol, &Element::symbol);
    if (element == elements().end() || end > length + 2) return {};
    const std::string digits(formula.substr(length, end - length));
    atoms.push_back({&*element, digits.empty() ? 1 : std::stoi(digits)});
    formula.remove_prefix(end);
  }
  return atoms;
}

std::string formula_of_gas(std::string_view text) {
  // clang-format off
  constexpr auto kGases = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"hydrogen", "H2"}, {"helium", "He"}, {"nitrogen", "N2"}, {"oxygen", "O2"}, {"neon", "Ne"},
      {"argon", "Ar"}, {"krypton", "Kr"}, {"xenon", "Xe"}, {"methane", "CH4"},
      {"carbondioxide", "CO2"}, {"carbonmonoxide", "CO"}, {"deuterium", "D2"},
  });
  // clang-format on
  std::string formula = plain_formula(text);
  const std::string lower = lower_case(formula);
  for (const auto& [name, known] : kGases) {
    if (lower == name || lower == lower_case(known)) return std::string(known);
  }
  return formula;
}

}  // namespace dualwake
