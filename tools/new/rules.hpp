#pragma once

#include <string>
#include <vector>

namespace dualwake {

/// A commented deck with the given KEY=VALUE, and all else chosen by the rules of
/// docs/guide/new.md. Throws InputError if too little is given, or something impossible.
std::string new_deck(const std::vector<std::string>& assignments);

}  // namespace dualwake
