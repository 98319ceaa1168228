#pragma once

#include "modes/simulation.hpp"

namespace dualwake::gpu {

/// Makes a simulation of one rank, which has not begun, take its steps on the open card.
std::unique_ptr<Simulation> move_to_device(std::unique_ptr<Simulation> host, Precision precision);

}  // namespace dualwake::gpu
