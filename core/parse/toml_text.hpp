#pragma once

// Keys and values as a user would type them in a deck.

#include <toml++/toml.h>

#include <string>
#include <string_view>

namespace dualwake {

/// One part of a dotted key, in quotes if it needs them.
std::string toml_key(std::string_view name);

/// On one line, and with numbers as short as they were typed, which toml++ does not offer.
std::string toml_value(const toml::node& node);

}  // namespace dualwake
