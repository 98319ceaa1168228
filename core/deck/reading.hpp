#pragma once

#include <string>
#include <utility>
#include <vector>

namespace dualwake {

/// What a reader understood of a file or a formula, for `check` to show.
struct Reading {
  std::string key;     ///< of the deck
  std::string source;  ///< the file's path, or the formula
  /// Subject and finding, such as {"column z", "0 to 0.1 mm, 2 rows"}.
  std::vector<std::pair<std::string, std::string>> facts;
};

}  // namespace dualwake
