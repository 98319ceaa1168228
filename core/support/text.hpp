#pragma once

// Short names for operations on strings.

#include <fmt/ranges.h>  // fmt::join, for the lists in messages

#include <string>
#include <string_view>
#include <vector>

namespace dualwake {

std::string lower_case(std::string_view text);
std::string_view trim(std::string_view text);
std::string replace_all(std::string_view text, std::string_view from, std::string_view to);
std::vector<std::string> split(std::string_view text, char separator);

/// The parts between any of the separators, without empty ones.
std::vector<std::string> words_of(std::string_view text, const char* separators);

/// The start of a user's text, short enough for a message.
std::string excerpt(std::string_view text);

/// Joins messages into the text of one error, leaving out those past the fiftieth.
std::string list_errors(const std::vector<std::string>& errors);

/// The text as one word for a shell, quoted if need be.
std::string shell_word(const std::string& text);

}  // namespace dualwake
