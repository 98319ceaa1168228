#pragma once

#include <string>
#include <vector>

#include "modes/plan/plan.hpp"

namespace dualwake {

/// Warnings about a deck that will run, but whose result may be wrong.
std::vector<std::string> find_warnings(const Deck& deck, const Plan& plan);

/// Whether W_DLA needs m = 2, since a pulse drives the plasma differently along and across its
/// field.
bool needs_third_mode(const Deck& deck, const Plan& plan, const Pulse& pulse);

}  // namespace dualwake
