#include "core/input/table_heading.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/deck/quantity.hpp"
#include "core/support/text.hpp"

namespace dualwake {
namespace {

constexpr std::string_view kOpeners = "([{<";
constexpr std::string_view kClosers = ")]}>";

// LaTeX, signs of multiplication, and what is left of a micro sign after a wrong decoding.
// clang-format off
constexpr auto kHeadingSpellings = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"$", ""}, {"\\mathrm", ""}, {"\\text", ""}, {"\\rm", ""}, {"\\,", " "}, {"\\mu ", "u"},
    {"\\mu", "u"}, {"\\omega", "w"}, {"\\times", "*"}, {"\u00D7", "*"}, {"\u00B7", "*"},
    {"\u00C2\u00B5", "u"}, {"\u00CE\u00BC", "u"}, {"\u00E6m", "um"}, {"\uFFFDm", "um"}, {"?m", "um"},
    {"\u00B5", "u"}, {"\u03BC", "u"}, {"\u039C", "U"}, {"\u207B", "^-"}, {"^-\u00B3", "^-3"},
    {"^-\u2076", "^-6"}, {"\uFF08", "("}, {"\uFF09", ")"},
    {"(u)", "(um)"}, {"[u]", "[um]"}, {"\"", ""}, {"'", ""}});
// clang-format on

bool is_among(const std::string& word, std::string_view names) {
  return (" " + std::string(names) + " ").find(" " + word + " ") != std::string::npos;
}

std::vector<std::string> words_of(std::string text, std::string_view separators) {
  std::ranges::replace_if(
      text, [&](char letter) { return separators.find(letter) != std::string_view::npos; }, ' ');
  auto words = split(text, ' ');
  std::erase(words, "");
  return words;
}

/// The spelling that the deck's quantities know, for a length or a density in any capitals.
std::optional<std::string> known_unit(const std::string& text) {
  const std::string name = split_factor(text).name;
  for (const std::string& spelling : {name, lower_case(name)}) {
    const auto dimension = dimension_of_unit(spelling);
    if (dimension == Dimension::kLength || (dimension == Dimension::kDensity && spelling != "n0")) {
      return spelling == name ? text : lower_case(text);
    }
  }
  return {};
}

/// Takes the one word that is a unit out of a list. A number before it makes it a mere remark,
/// as in "2 mm nozzle".
std::string take_unit(std::vector<std::string>& words) {
  const auto is_unit = [](const std::string& word) {
    return !split_number(word) && known_unit(word);
  };
  if (std::ranges::count_if(words, is_unit) != 1) return {};
  const auto found = std::ranges::find_if(words, is_unit);
  if (found != words.begin() && split_number(*(found - 1))) return {};
  std::string unit = known_unit(*found).value_or("");
  words.erase(found);
  return unit;
}

/// Removes the parts in brackets from a text, and returns them.
std::vector<std::string> take_brackets(std::string& text) {
  std::vector<std::string> parts;
  std::string outside;
  int depth = 0;
  for (const char letter : text) {
    if (kOpeners.find(letter) != std::string_view::npos) {
      if (depth++ == 0) parts.emplace_back();
    } else if (depth > 0 && kClosers.find(letter) != std::string_view::npos) {
      if (--depth == 0) outside += ' ';
    } else {
      (depth > 0 ? parts.back() : outside) += letter;
    }
  }
  text = outside;
  return parts;
}

/// "n_{e}" and "cm^{-3}" hold no unit in braces.
std::string without_scripts(std::string text) {
  for (const std::string_view opener : {"_{", "^{"}) {
    for (auto at = text.find(opener); at != std::string::npos; at = text.find(opener, at)) {
      text.erase(at + 1, 1);
      if (const auto end = text.find('}', at); end != std::string::npos) text.erase(end, 1);
    }
  }
  return text;
}

}  // namespace

ScaledUnit split_factor(std::string_view unit) {
  unit = trim(unit);
  std::string text = replace_all(replace_all(unit, "**", "^"), "{", "");
  text = replace_all(text, "}", "");
  text.erase(0, std::min(text.find_first_not_of("x* "), text.size()));
  if (text.starts_with("10^") || text.starts_with("10-"))
    text.replace(0, text[2] == '^' ? 3 : 2, "1e");
  const auto number = split_number(text);
  if (!number || dimension_of_unit(unit) || !std::isnormal(number->value()) ||
      number->value() < 0) {
    return {1, std::string(unit)};
  }
  const std::string& name = number->unit;
  return {number->value(), std::string(trim(name.substr(name.starts_with('*') ? 1 : 0)))};
}

bool means_no_unit(std::string_view unit) {
  std::string text = lower_case(unit);
  std::erase_if(text, [](char letter) { return letter == '.' || letter == ' '; });
  return text.empty() ||
         is_among(text,
                  "- 1 au arb arbu arbunit arbunits rel relative norm normalized normalised none "
                  "unitless dimensionless n0 n_0");
}

bool Heading::is_length() const {
  return dimension_of_unit(split_factor(unit).name) == Dimension::kLength;
}

bool Heading::is_density() const {
  return dimension_of_unit(split_factor(unit).name) == Dimension::kDensity;
}

bool Heading::has_word(std::string_view names) const {
  return std::ranges::any_of(words, [&](const std::string& word) { return is_among(word, names); });
}

bool Heading::has_only(std::string_view names) const {
  return std::ranges::all_of(words, [&](const std::string& word) { return is_among(word, names); });
}

Heading parse_heading(std::string_view text) {
  Heading heading{excerpt(trim(text)), {}, {}};
  std::string name(text.substr(0, 200));
  for (const auto& [from, to] : kHeadingSpellings) name = replace_all(name, from, to);
  name = without_scripts(name);
  std::vector<std::string> places = take_brackets(name);  // where only a unit stands
  for (const std::string_view sign : {" in ", "_in_", "/", ","}) {
    const auto at = lower_case(name).find(sign);
    if (at == std::string::npos || known_unit(name)) continue;
    const bool is_reciprocal =
        sign == "/" && !known_unit(name.substr(at + 1)) && known_unit(name.substr(at));
    places.push_back(name.substr(at + (is_reciprocal ? 0 : sign.size())));
    name.resize(at);
  }
  for (const std::string& place : places) {
    if (trim(place).empty()) continue;
    auto words = words_of(place, ",;:=");
    const std::string unit = known_unit(std::string(trim(place))).value_or(take_unit(words));
    const bool has_known = heading.is_length() || heading.is_density();
    if (!has_known) heading.unit = unit.empty() ? std::string(trim(place)) : unit;
  }
  if (const auto whole = known_unit(std::string(trim(name)));
      whole && heading.unit.empty() && !split_number(name)) {
    heading.unit = *whole;
    return heading;
  }
  name = replace_all(replace_all(name, "m^-3", "m^~3"), "m-3", "m~3");
  auto words = words_of(name, "_-.:=*\\\t");
  for (std::string& word : words) std::ranges::replace(word, '~', '-');
  if (!heading.is_length() && !heading.is_density()) {
    if (std::string unit = take_unit(words); !unit.empty()) heading.unit = std::move(unit);
  }
  for (const std::string& word : words) heading.words.push_back(lower_case(word));
  // "zmm"
  if (words.size() == 1 && heading.unit.empty() && is_among(heading.words[0].substr(0, 1), "z r")) {
    if (const auto unit = known_unit(words[0].substr(1)); unit && !split_number(*unit)) {
      heading.unit = *unit;
      heading.words[0].resize(1);
    }
  }
  return heading;
}

std::vector<std::string> split_headings(std::string_view line) {
  std::vector<std::string> headings;
  std::ptrdiff_t depth = 0;
  bool wants_more = false;
  for (const std::string& word : split_cells(line, ' ')) {
    if (word.empty()) continue;
    const bool is_link = word == "/" || lower_case(word) == "in";
    const bool is_unit = kOpeners.find(word.front()) != std::string_view::npos ||
                         word.front() == '/' || (!split_number(word) && known_unit(word));
    const bool has_name = !headings.empty() && !parse_heading(headings.back()).words.empty();
    const std::string last = headings.empty() ? "" : lower_case(headings.back());
    const bool ends_name =
        (is_among(last, "z r longitudinal axial radial") &&
         is_among(lower_case(word), "pos position coordinate distance")) ||
        (is_among(last, "electron gas plasma number relative") && lower_case(word) == "density");
    if (!headings.empty() &&
        (depth > 0 || ends_name || wants_more || is_link || (is_unit && has_name))) {
      headings.back() += " " + word;
    } else {
      headings.push_back(word);
    }
    wants_more = is_link || word.ends_with('/');
    depth += std::ranges::count(word, '(') + std::ranges::count(word, '[') -
             std::ranges::count(word, ')') - std::ranges::count(word, ']');
  }
  return headings;
}

std::optional<std::vector<std::string>> headings_for(const TableRow& row, char delimiter,
                                                     const std::vector<std::size_t>& columns) {
  if (row.text.size() > 100000) return {};
  const auto cells = static_cast<std::size_t>(1 + std::ranges::count(row.text, delimiter));
  if (delimiter != ' ' && row.filled_cells().size() != columns.size() &&
      cells > columns.at(std::min<std::size_t>(1, columns.size() - 1))) {
    // Some columns have no heading, or some headings no column.
    std::vector<std::string> headings;
    headings.reserve(columns.size());
    for (const std::size_t column : columns) headings.push_back(row.cell(column));
    return headings;
  }
  std::string line(trim(row.text));
  for (const std::string_view label :
       {"columns:", "columns =", "cols:", "format:", "fields:", "variables ="}) {
    if (lower_case(line).starts_with(label)) line.erase(0, label.size());
  }
  std::vector<std::vector<std::string>> splits;
  if (delimiter != ' ') splits.push_back(split_cells(line, delimiter));
  for (const char other : {'\t', ';', '|', ','}) splits.push_back(split_cells(line, other));
  splits.push_back(split_headings(line));
  splits.push_back(split_cells(replace_all(line, "  ", "\t"), '\t'));
  splits.push_back(split_cells(replace_all(replace_all(line, ") ", ")\t"), "] ", "]\t"), '\t'));
  for (auto& headings : splits) {
    std::erase(headings, "");
    if (headings.size() == columns.size()) return headings;
  }
  return {};
}

}  // namespace dualwake
