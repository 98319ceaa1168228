#pragma once

#include <fmt/format.h>

#include <string>
#include <utility>
#include <vector>

#include "core/deck/deck.hpp"

namespace dualwake {

/// A list of errors or warnings, each of which names the line and the key that it is about.
struct DeckMessages {
  template <class... Values>
  void add(const std::string& key, fmt::format_string<Values...> text, Values&&... values) {
    lines.push_back(deck.message(key, fmt::format(text, std::forward<Values>(values)...)));
  }

  const Deck& deck;
  std::vector<std::string> lines{};
};

}  // namespace dualwake
