#pragma once

#include <string>

#include "core/deck/deck.hpp"
#include "core/deck/formula.hpp"
#include "core/parse/table.hpp"

namespace dualwake {

/// Warns of what is doubtful in a formula, and notes the values that it takes on a coarse sample of
/// the space that the run visits. Throws InputError if it is no formula.
void examine_formula(const Value& value, Formula::Variables variables, const std::string& unit,
                     const Deck& deck);

}  // namespace dualwake
