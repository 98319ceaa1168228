#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace dualwake {

/// A CSV field that spreadsheets read as this text, never as a formula.
std::string csv_text(std::string_view text);

/// A CSV line from fields that are ready for it.
std::string csv_line(const std::vector<std::string>& fields);

}  // namespace dualwake
