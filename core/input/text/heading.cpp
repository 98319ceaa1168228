#include <algorithm>
#include <cmath>
#include <regex>

#include "core/deck/quantity.hpp"
#include "core/input/text/text_table.hpp"

namespace dualwake {
namespace {

bool is_among(const std::string& word, std::string_view names) {
  return fmt::format(" {} ", names).find(" " + word + " ") != std::string::npos;
}

/// A length or a density in any capitals, as the deck's quantities spell it; else empty.
std::string known_unit(std::string_view text) {
  for (const std::string& unit : {std::string(trim(text)), lower_case(trim(text))}) {
    const Heading heading{{}, {}, unit};
    if (heading.is_length() || (heading.is_density() && split_factor(unit).name != "n0"))
      return unit;
  }
  return {};
}

bool is_bare_unit(const std::string& word) {
  return !known_unit(word).empty() && (!split_number(word) || dimension_of_unit(word));
}

}  // namespace

ScaledUnit split_factor(std::string_view unit) {
  static const std::regex decoration("^(x|\\*|\u00D7) ?|[{}]");
  static const std::regex power_of_ten(R"(^10(\^|\*\*|(?=-)))");
  const std::string name(trim(unit));
  if (name.size() > 200 || dimension_of_unit(name)) return {1, name};
  const auto number = split_number(
      std::regex_replace(std::regex_replace(name, decoration, ""), power_of_ten, "1e"));
  if (!number || !std::isnormal(number->value()) || number->value() < 0) return {1, name};
  const std::string_view rest = number->unit;
  return {number->value(), std::string(trim(rest.substr(rest.starts_with('*') ? 1 : 0)))};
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
  // The name, and the rest where only a unit stands: in brackets, or after "in" or a slash.
  static const std::regex parts(R"(([^]*?)(?:[(\[](?:in )?|[ _]in[ _]|/|$)([^]*?)[)\]]?)",
                                std::regex::icase);
  static const std::regex word(R"((?:m\^?-3|[^-\s_.,:=*\\"'{}<>])+)");  // "cm^-3" is one
  static const std::regex micro("\\\\mu ?|\u039C");                     // in LaTeX, or in capitals
  static const std::regex joined("^([zr])([cmnu]?m)$", std::regex::icase);  // MATLAB's "zmm"

  std::string whole =
      std::regex_replace(replace_all(trim(text.substr(0, 200)), "$", ""), micro, "u");
  whole = std::regex_replace(whole, joined, "$1 $2");
  if (is_bare_unit(whole)) return {excerpt(whole), {}, known_unit(whole)};
  std::smatch part;
  std::regex_match(whole, part, parts);
  Heading heading{excerpt(trim(text)), {}, known_unit(part.str(2))};
  if (heading.unit.empty())
    heading.unit = known_unit(std::string(part[1].second, part[0].second));  // "n/cm3"
  auto& words = heading.words;
  words.assign(std::sregex_token_iterator(part[1].first, part[1].second, word), {});
  // "z_mm" has a unit, but "2 mm nozzle" has none.
  const auto unit = std::ranges::find_if(words, is_bare_unit);
  if (heading.unit.empty() && std::ranges::count_if(words, is_bare_unit) == 1 &&
      (unit == words.begin() || !split_number(*(unit - 1)))) {
    heading.unit = known_unit(*unit);
    words.erase(unit);
  }
  if (heading.unit.empty()) heading.unit = trim(part.str(2));
  std::ranges::transform(words, words.begin(), lower_case);
  return heading;
}

std::vector<std::string> split_headings(std::string_view line) {
  std::vector<std::string> headings;
  const auto goes_on = [](const std::string& last, const std::string& word) {
    const bool in_brackets = std::ranges::count(last, '(') + std::ranges::count(last, '[') >
                             std::ranges::count(last, ')') + std::ranges::count(last, ']');
    const bool is_linked =
        word == "/" || word == "in" || last.ends_with('/') || last.ends_with(" in");
    const bool is_unit = word.find_first_of("([{</") == 0 || is_bare_unit(word);
    return in_brackets || is_linked || (is_unit && !parse_heading(last).words.empty()) ||
           (is_among(last, "z r longitudinal axial radial") &&
            is_among(word, "pos position coordinate distance")) ||
           (is_among(last, "electron gas plasma number relative") && word == "density");
  };
  for (const std::string& word : split_cells(line, ' ')) {
    if (!headings.empty() && goes_on(lower_case(headings.back()), lower_case(word))) {
      headings.back() += " " + word;
    } else if (!word.empty()) {
      headings.push_back(word);
    }
  }
  return headings;
}

std::vector<std::string> split_header(std::string_view line, char delimiter, std::size_t count) {
  static const std::regex label("^(columns|cols|format|fields|variables) ?[:=]", std::regex::icase);
  if (line.size() > 100000) return {};
  const std::string text = std::regex_replace(std::string(trim(line)), label, "");
  const bool is_spaced = delimiter == ' ' && text.find('"') == std::string::npos;
  for (auto headings :
       {split_cells(text, is_spaced ? '\t' : delimiter), split_cells(text, '\t'),
        split_cells(text, ';'), split_cells(text, '|'), split_cells(text, ','),
        split_headings(text), split_cells(replace_all(text, "  ", "\t"), '\t'),
        split_cells(replace_all(replace_all(text, ") ", ")\t"), "] ", "]\t"), '\t')}) {
    std::erase(headings, "");
    if (headings.size() == count) return headings;
  }
  return {};
}

}  // namespace dualwake
