#pragma once

#include <fmt/ranges.h>  // fmt::join, for the lists in messages

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace dualwake {

/// UTF-8 with "\n" line ends, from UTF-8, UTF-16 or Latin-1 with any line ends.
std::string decode_text(std::string_view raw);

/// Reads and decodes a file. Throws InputError if it is unreadable or larger than the limit.
std::string read_text_file(const std::filesystem::path& path, std::size_t limit_megabytes);

std::string lower_case(std::string_view text);
std::string_view trim(std::string_view text);
std::string replace_all(std::string_view text, std::string_view from, std::string_view to);
std::vector<std::string> split(std::string_view text, char separator);

/// The start of a user's text, short enough for a message.
std::string excerpt(std::string_view text);

/// The candidate of which `name` may be a misspelling, with at most one slip in three letters.
/// Empty if there is none.
std::string nearest_name(std::string_view name, const std::vector<std::string>& candidates,
                         std::size_t most_slips);

/// "; did you mean 'x'?" if a candidate is near a misspelt name, then the valid names.
std::string suggestion(std::string_view name, const std::vector<std::string>& candidates);

/// Joins messages into the text of one error, leaving out those past the fiftieth.
std::string list_errors(const std::vector<std::string>& errors);

/// The text as one word for a shell, quoted if need be.
std::string shell_word(const std::string& text);

/// A CSV field that spreadsheets read as this text, never as a formula.
std::string csv_text(std::string_view text);

}  // namespace dualwake
