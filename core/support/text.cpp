#include "core/support/text.hpp"

#include <algorithm>
#include <boost/algorithm/string.hpp>
#include <boost/tokenizer.hpp>
#include <span>

namespace dualwake {

std::string lower_case(std::string_view text) {
  return boost::to_lower_copy(std::string(text), std::locale::classic());
}

std::string_view trim(std::string_view text) {
  const auto first = text.find_first_not_of(" \t\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\n") + 1 - first);
}

std::string replace_all(std::string_view text, std::string_view from, std::string_view to) {
  return boost::replace_all_copy(std::string(text), from, to);
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  return boost::split(parts, text, [=](char letter) { return letter == separator; });
}

std::vector<std::string> words_of(std::string_view text, const char* separators) {
  const boost::tokenizer<boost::char_separator<char>, std::string_view::const_iterator> words(
      text, boost::char_separator<char>(separators));
  return {words.begin(), words.end()};
}

std::string excerpt(std::string_view text) {
  std::size_t length = 60;
  if (text.size() <= length) return std::string(text);
  while (length > 0 && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80U) --length;
  return std::string(text.substr(0, length)) + "...";
}

std::string list_errors(const std::vector<std::string>& errors) {
  const std::size_t shown = std::min<std::size_t>(errors.size(), 50);
  std::string text = fmt::format("{}", fmt::join(std::span(errors).first(shown), "\n"));
  if (shown < errors.size()) text += fmt::format("\nand {} more", errors.size() - shown);
  return text;
}

std::string shell_word(const std::string& text) {
  const bool plain =
      boost::all(text, boost::is_alnum(std::locale::classic()) || boost::is_any_of("/._-+"));
  return plain ? text : fmt::format("'{}'", replace_all(text, "'", R"('\'')"));
}

}  // namespace dualwake
