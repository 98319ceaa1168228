#pragma once

#include <map>
#include <string>

#include "modes/plan/plan.hpp"

namespace dualwake {

/// The settings that a restart may not change, by key.
using Physics = std::map<std::string, std::string>;

/// Picks them from all settings of a deck.
Physics physics_of(const std::map<std::string, std::string>& settings, const Plan& plan);

/// Throws an InputError that lists the keys in which a deck departs from a stored run.
void refuse_other_physics(const Physics& stored, const Physics& physics, const Deck& deck);

}  // namespace dualwake
