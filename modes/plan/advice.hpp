#pragma once

#include <string>
#include <vector>

#include "modes/plan/plan.hpp"

namespace dualwake {

/// Warnings about a deck that will run, but whose result may be wrong.
std::vector<std::string> find_warnings(const Deck& deck, const Plan& plan);

}  // namespace dualwake
