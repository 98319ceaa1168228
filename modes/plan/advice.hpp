#pragma once

#include <string>
#include <vector>

#include "modes/plan/plan.hpp"

namespace dualwake {

/// Warnings about a deck that will run, but whose result may be wrong.
std::vector<std::string> find_warnings(const Deck& deck, const Plan& plan);

/// Whether a pulse drives the plasma so differently along and across its field that W_DLA needs m
/// = 2.
bool needs_third_mode(const Deck& deck, const Plan& plan, const Pulse& pulse);

}  // namespace dualwake
