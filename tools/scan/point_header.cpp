#include "tools/scan/point_header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <span>

#include "core/deck/quantity.hpp"
#include "core/parse/table.hpp"
#include "core/support/spelling.hpp"
#include "core/support/text.hpp"

namespace dualwake {
namespace {

std::string letters_of(std::string_view text) {
  std::string letters = lower_case(text);
  std::erase_if(letters, [](unsigned char letter) { return std::isalnum(letter) == 0; });
  return letters;
}

}  // namespace

std::string_view without_brackets(std::string_view text) {
  const bool has_them = text.size() >= 2 && (text.front() == '(' || text.front() == '[') &&
                        (text.back() == ')' || text.back() == ']');
  return has_them ? trim(text.substr(1, text.size() - 2)) : text;
}

bool is_known_unit(std::string_view text) {
  return dimension_of_unit(split_factor(text).name).has_value();
}

std::optional<KeyColumn> parse_key_heading(std::string_view cell) {
  const std::size_t dot = cell.find_first_not_of("abcdefghijklmnopqrstuvwxyz");
  if (dot == 0 || dot == std::string_view::npos || cell[dot] != '.' || cell.size() > 300) return {};
  std::size_t end = std::min(cell.find_first_of(" ,;|\t([", dot), cell.size());
  if (end == dot + 1 || cell[end - 1] == '.') return {};
  // Without a space, a unit starts at the name's first slash or its last underscore.
  const std::size_t name = cell.rfind('.');
  for (const std::size_t at : {cell.find('/', name), cell.rfind('_')}) {
    if (end == cell.size() && at > name && at < end && cell.substr(at) != "_min" &&
        is_known_unit(cell.substr(at + 1)))
      end = at;
  }
  std::string_view unit = trim(cell.substr(end));
  const bool in_brackets = without_brackets(unit) != unit;
  for (const std::string_view link : {"/", "_", "in ", ", "}) {
    if (unit.starts_with(link) && is_known_unit(without_brackets(trim(unit.substr(link.size()))))) {
      unit = trim(unit.substr(link.size()));
    }
  }
  unit = without_brackets(unit);
  if (in_brackets ? unit.find_first_of("()[]") != std::string_view::npos
                  : !unit.empty() && !is_known_unit(unit))
    return {};
  return KeyColumn{std::string(cell.substr(0, end)), std::string(unit)};
}

std::vector<std::string> header_cells(const TableRow& row, char delimiter) {
  return delimiter == ' ' && row.text.size() < 100000 ? split_headings(row.text) : row.cells;
}

double header_rank(const std::vector<std::string>& cells,
                   const std::vector<std::string>& deck_keys) {
  double rank = 0;
  for (const std::string& cell : cells) {
    const auto column = parse_key_heading(cell);
    if (!column) continue;
    rank +=
        std::ranges::count(deck_keys, column->key.substr(0, column->key.find('.'))) > 0 ? 1 : 1e-3;
  }
  return rank;
}

const TableRow* find_header(const std::vector<TableRow>& rows, char delimiter,
                            const std::vector<std::string>& deck_keys) {
  const TableRow* header = nullptr;
  double best = 0;
  for (const TableRow& row : std::span(rows).first(std::min<std::size_t>(rows.size(), 200))) {
    const double rank = header_rank(header_cells(row, delimiter), deck_keys);
    const bool follows_comment = header != nullptr && header->is_comment &&
                                 (row.is_comment ? rank >= best : rank >= std::min(best, 1.0));
    if (header != nullptr && !row.is_comment && !follows_comment &&
        split_number(row.filled_cells().front()))
      break;
    if (row.is_comment && header != nullptr && !header->is_comment && best >= 1) continue;
    if (rank > best || follows_comment) {
      header = &row;
      best = rank;
    }
  }
  return header;
}

std::string examine_label(const TableRow& header, const std::string& label,
                          const std::vector<std::string>& deck_keys) {
  const std::string name = label.substr(0, label.find_first_of("(["));
  const std::string letters = letters_of(name);
  const auto words = parse_heading(label).words;
  if (letters.empty() || words.empty()) return {};
  const std::string plain = letters_of(fmt::format("{}", fmt::join(words, "")));
  const bool is_dotted = name.find('.') < trim(name).size() - 1;
  std::vector<std::string> with_this_end;
  for (const std::string& key : deck_keys) {
    const std::size_t dot = key.rfind('.');
    if (dot == std::string::npos || key.find('[') != std::string::npos) continue;
    const std::string whole = letters_of(key);
    const std::string last = letters_of(key.substr(dot + 1));
    const std::string root = key.substr(0, key.find('.'));
    const bool has_unit = letters.starts_with(whole) && is_known_unit(letters.substr(whole.size()));
    if (letters == whole || plain == whole || has_unit || lower_case(name).starts_with(key + " ") ||
        (is_dotted && letters.ends_with(last) &&
         (letters.starts_with(root) || whole.ends_with(letters))) ||
        (words.size() > 1 && whole.size() > 8 && !nearest_name(letters, {whole}, 1).empty())) {
      header.refuse(
          "'{}' is no key, or has an unknown unit; did you mean '{}'? To keep the "
          "column as a label, rename it",
          excerpt(label), key);
    }
    const std::string hint = foreign_key_hint(key.substr(0, dot), trim(name));
    const bool is_foreign =
        hint.starts_with(fmt::format("; did you mean '{}'?", key.substr(dot + 1)));
    const bool is_everyday =
        parse_heading(last).has_word("file type test count order start end every x y z");
    const bool ends_alike = letters == last || plain == last ||
                            (words.size() > 1 && plain.ends_with(last) &&
                             (plain == root + last || whole.ends_with(plain)));
    if ((ends_alike && !is_everyday) || (is_foreign && letters.size() > 1))
      with_this_end.push_back(key);
  }
  if (with_this_end.empty()) return {};
  with_this_end.resize(std::min<std::size_t>(with_this_end.size(), 4));
  return header.message(
      fmt::format("'{}' is a label, and changes nothing in the deck; did you mean '{}'?",
                  excerpt(label), fmt::join(with_this_end, "' or '")));
}

std::string label_name(std::string name, const std::vector<std::string>& taken) {
  if (name.empty() || name == "#") name = "index";
  if (parse_key_heading(name.substr(0, name.find(' ')))) name = "label " + name;
  while (name == "status" || name == "folder" || std::ranges::count(taken, name) > 0)
    name += "_label";
  return name;
}

}  // namespace dualwake
