#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/deck/elements.hpp"

namespace dualwake {

struct Atoms {
  const Element* element;
  int count;
};

/// A formula without subscripts, carets and spaces, and with a capital first.
std::string plain_formula(std::string_view text);

/// The atoms of a plain formula such as "CO2", with deuterium as hydrogen; none if it is no
/// formula.
std::vector<Atoms> atoms_of(std::string_view formula);

/// The formula of a gas that is given by its formula, perhaps in other capitals, or by its name.
std::string formula_of_gas(std::string_view text);

}  // namespace dualwake
