#pragma once

#include <string>

#include "core/deck/reading.hpp"

namespace dualwake {

/// Subjects and findings, such as {"z", "column 1, in mm"}.
using Facts = decltype(Reading::facts);

/// Lines for the terminal.
std::string reading_text(const Reading& reading);

}  // namespace dualwake
