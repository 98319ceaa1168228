#pragma once

#include <string>
#include <utility>
#include <vector>

namespace dualwake {

/// Subjects and findings, such as {"z", "column 1, in mm"}.
using Facts = std::vector<std::pair<std::string, std::string>>;

/// What a reader tells the user, besides the values that it has read.
struct Findings {
  Facts facts;
  std::vector<std::string> warnings;
};

/// What a reader understood of a file or a formula, for `check` to show.
struct Reading {
  std::string key;     ///< of the deck
  std::string source;  ///< the file's path, or the formula
  Facts facts;
};

/// Lines for the terminal.
std::string reading_text(const Reading& reading);

}  // namespace dualwake
