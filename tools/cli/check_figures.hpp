#pragma once

#include "tools/run/setup.hpp"

namespace dualwake {

/// All that `check` tells of a deck, as --json prints it. Its text is made from the same figures.
Json check_figures(const Setup& setup, int ranks);

}  // namespace dualwake
