#pragma once

#include <string>
#include <vector>

namespace dualwake {

/// A CSV line from fields that are ready for it.
std::string csv_line(const std::vector<std::string>& fields);

}  // namespace dualwake
