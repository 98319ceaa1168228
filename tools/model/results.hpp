#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace dualwake {

/// Integrates a deck's model and writes its result folder. Throws InputError or RunError.
void run_model(const std::filesystem::path& deck, const std::vector<std::string>& overrides,
               const std::filesystem::path& directory, bool force);

}  // namespace dualwake
