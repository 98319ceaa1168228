#pragma once

// The timing of what comes in through a plane: a laser that runs towards -z, and a bunch.

#include <string>

#include "core/deck/deck.hpp"

namespace dualwake {

/// Why a laser that runs towards -z cannot come in through its plane; empty if it can.
std::string backward_plane_fault(const Deck& deck, const Laser& laser, double plane);

}  // namespace dualwake
