#pragma once

// Where muParser would accept a formula, but read it otherwise than people do.

#include <string>
#include <string_view>
#include <vector>

#include "core/deck/reading.hpp"

namespace dualwake {

/// Throws InputError for an assignment or a chain of comparisons.
void refuse_false_friends(std::string_view formula);

/// Warnings about what has a meaning, but probably not the intended one.
std::vector<std::string> formula_doubts(std::string_view formula);

/// How those parts are read on which conventions differ, such as log and -z^2.
Facts formula_conventions(std::string_view formula);

}  // namespace dualwake
