#pragma once

#include <string>
#include <vector>

#include "diagnostics/common/diagnostic.hpp"

namespace dualwake {

/// What `plot DECK` draws: the densities wherever the box goes, and each pulse's path in vacuum.
/// Throws InputError.
Json preview_deck(const std::string& path, const std::vector<std::string>& overrides);

}  // namespace dualwake
