#pragma once

#include <string>
#include <vector>

#include "modes/plan/boost.hpp"

namespace dualwake {

/// What a frame would get wrong, the numerical Cherenkov instability aside. Empty if it is
/// accurate.
std::vector<std::string> frame_faults(const Conditions& conditions, const Boosted& boosted);

}  // namespace dualwake
