#include "core/input/id_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>
#include <span>
#include <string>

#include "core/deck/quantity.hpp"
#include "core/input/table_heading.hpp"
#include "core/support/text.hpp"

namespace dualwake {
namespace {

void warn_once(IdList& list, const TableRow& row, const std::string& text) {
  if (list.findings.warnings.empty()) list.findings.warnings.push_back(row.message(text));
}

/// "1,234,567" or "1 234 567". Returns whether a group starts with 0, as no id in a list does.
std::optional<bool> grouping_of(std::string_view text) {
  const std::size_t first = text.find_first_not_of("0123456789");
  if (first == 0 || first > 3 || text.front() == '0' || (text.size() - first) % 4 != 0) return {};
  bool is_certain = false;
  for (std::size_t at = first; at < text.size(); at += 4) {
    const std::string_view group = text.substr(at + 1, 3);
    if ((text[at] != ',' && text[at] != ' ' && text[at] != '\'') ||
        group.find_first_not_of("0123456789") != std::string_view::npos) {
      return {};
    }
    is_certain = is_certain || group.front() == '0';
  }
  return is_certain;
}

void add_id(IdList& list, const TableRow& row, const std::string& word) {
  refuse_error_cell(row, word);
  std::uint64_t id = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), id);
  if (error == std::errc() && end == word.data() + word.size()) {
    list.ids.push_back(id);
    return;
  }
  // NumPy writes whole numbers as 1.230000000000000000e+08.
  const auto number = grouping_of(word) ? std::nullopt : split_number(with_decimal_point(word));
  const double real = number && number->unit.empty() ? number->value() : -1;
  if (!number || real < 0 || real >= 0x1p53 || real != std::floor(real)) {
    row.refuse(fmt::format("'{}' is no id; write whole numbers in full, without grouping thousands",
                           excerpt(word)));
  }
  const std::size_t point = number->digits.find('.');
  const auto decimals =
      static_cast<int>(point == std::string::npos ? 0 : number->digits.size() - point - 1);
  if (decimals < number->exponent) {
    const std::string cause = fmt::format(
        "'{}' lacks the last digits of an id, so it may be rounded; save the ids as whole numbers",
        word);
    if (decimals >= 5 && number->digits.back() != '0') row.refuse(cause);
    warn_once(list, row, cause);
  }
  list.ids.push_back(static_cast<std::uint64_t>(real));
}

bool starts_with_id(const TableRow& row) {
  const std::string first = row.filled_cells().front();
  return !row.is_comment && (is_error_cell(first) || cell_number(first));
}

/// The delimiter that splits the most rows into as many cells as the last.
double fit_of_ids(const std::vector<TableRow>& rows) {
  const auto last =
      std::find_if(rows.rbegin(), rows.rend(), [](const TableRow& row) { return !row.is_comment; });
  if (last == rows.rend() || last->cells.size() < 2) return 0;
  return static_cast<double>(std::ranges::count_if(rows, [&](const TableRow& row) {
    return row.cells.size() >= last->cells.size() &&
           std::ranges::any_of(row.cells,
                               [](const auto& cell) { return cell_number(cell).has_value(); });
  }));
}

bool names_ids(const std::string& text) {
  const Heading heading = parse_heading(text);
  return heading.has_word("id pid particleid") ||
         (heading.has_word("ids") && heading.words.size() == 1);
}

/// Reads the column that a header calls "id", if the table has several.
bool read_id_column(const TextTable& table, IdList& list) {
  const auto holds_number = [](const TableRow& row) {
    return !row.is_comment && std::ranges::any_of(row.cells, [](const auto& cell) {
      return cell_number(cell) || is_error_cell(cell);
    });
  };
  for (auto header = table.rows.begin(); header != table.rows.end() && !starts_with_id(*header);
       ++header) {
    const auto first = std::find_if(header + 1, table.rows.end(), holds_number);
    if (first == table.rows.end() || header - table.rows.begin() > 100) break;
    const std::size_t width = std::max(
        first->cells.size(), table.rows.back().is_comment ? 0 : table.rows.back().cells.size());
    if (width < 2 || holds_number(*header)) continue;
    std::vector<std::size_t> columns(width);
    std::iota(columns.begin(), columns.end(), 0);
    const auto headings = headings_for(*header, table.delimiter, columns);
    if (!headings) continue;
    auto named = std::ranges::find(*headings, "id", lower_case);
    if (named == headings->end()) named = std::ranges::find_if(*headings, names_ids);
    const bool is_phrase =
        table.delimiter == ' ' && lower_case(header->text).find("ids") != std::string::npos;
    const auto is_heading = [](const std::string& text) { return !text.empty(); };
    if (named == headings->end() && !header->is_comment && table.delimiter != ' ' &&
        header + 1 == first && header->cells.size() == columns.size() &&
        std::ranges::count_if(*headings, is_heading) > 1) {
      header->refuse("the table has several columns, and none is headed 'id'");
    }
    if (named == headings->end() || is_phrase) continue;
    const auto column = static_cast<std::size_t>(named - headings->begin());
    for (const TableRow& row : std::span(first, table.rows.end())) {
      if (row.is_comment) continue;
      if (row.cells.size() > std::max(columns.size(), header->cells.size())) {
        row.refuse("this row has more cells than the header; do not group thousands");
      }
      add_id(list, row, row.cell(column));
    }
    list.findings.facts.emplace_back(
        "layout", fmt::format("column {}, '{}', separated by {}", column + 1, excerpt(*named),
                              table.delimiter_name()));
    return true;
  }
  return false;
}

std::vector<std::string> words_of_list(const TableRow& row) {
  std::string line = fmt::format("{}", fmt::join(split_cells(row.text, '\t'), " "));
  for (const char* wrapper : {"np.uint64", "np.int64", "dtype=uint64", "dtype=int64", "array"}) {
    line = replace_all(line, wrapper, " ");
  }
  std::ranges::replace_if(
      line,
      [](char letter) {
        return std::string_view(",;|\"[](){}=").find(letter) != std::string::npos;
      },
      ' ');
  auto words = split_cells(line, ' ');
  words.erase(std::ranges::find_if(words,
                                   [](const std::string& word) {
                                     return word.find('#') != std::string::npos &&
                                            !is_error_cell(word) && !split_number(word);
                                   }),
              words.end());
  const auto remark = std::ranges::find_if(words, [](const auto& word) {
    return split_number(word) && word.find('#') != std::string::npos;
  });
  if (remark != words.end()) {
    remark->resize(remark->find('#'));
    words.erase(remark + 1, words.end());
  }
  return words;
}

void refuse_grouped_ids(IdList& list, const TableRow& row, bool is_one_of_many) {
  const std::string_view text = trim(row.text);
  const bool is_quoted = text.size() > 2 && text.starts_with('"') && text.ends_with('"');
  const auto is_certain = grouping_of(is_quoted ? text.substr(1, text.size() - 2) : text);
  if (is_certain && (*is_certain || is_quoted)) {
    row.refuse(fmt::format("'{}' groups thousands; write each id as plain digits", excerpt(text)));
  }
  if (is_certain && is_one_of_many) {
    warn_once(list, row,
              fmt::format("'{}' is read as several ids; if it is one, do not group thousands",
                          excerpt(text)));
  }
}

void read_id_words(const TextTable& table, IdList& list) {
  std::vector<const TableRow*> pairs;  // rows of two numbers, the first of which counts the rows
  const auto lines = std::ranges::count_if(table.rows, starts_with_id);
  for (const TableRow& row : table.rows) {
    if (row.is_comment) continue;
    refuse_grouped_ids(list, row, lines > 1);
    const auto words = words_of_list(row);
    const auto is_value = [](const std::string& word) {
      return parse_number(word) || is_error_cell(word);
    };
    // Before the first id, words are a title or a name, as in "ids = [12, 15]".
    const auto first = list.ids.empty() ? std::ranges::find_if(words, is_value) : words.begin();
    const bool is_title =
        first != words.begin() && first != words.end() && lines > 0 &&
        (!std::all_of(first, words.end(), is_value) ||
         (first + 1 == words.end() && !parse_heading(*(first - 1)).has_word("id ids")));
    if (is_title) {
      list.findings.facts.emplace_back(fmt::format("line {}", row.line),
                                       "a title, whose numbers are no ids");
      continue;
    }
    for (const std::string& word : std::span(first, words.end())) add_id(list, row, word);
    if (words.size() == 2 && first == words.begin()) {
      const auto count = static_cast<double>(pairs.size());
      const double start = pairs.empty() ? parse_number(words[0]).value_or(2)
                                         : parse_number(words_of_list(*pairs[0])[0]).value_or(2);
      if (start <= 1 && parse_number(words[0]) == start + count) pairs.push_back(&row);
    }
  }
  if (pairs.size() > 1 && std::ssize(pairs) + 1 >= lines) {
    pairs.front()->refuse(
        "the first column counts the rows; delete it, or head the other column 'id'");
  }
  list.findings.facts.emplace_back("layout", "a list, in which every number is an id");
}

}  // namespace

IdList parse_id_list(std::string_view text) {
  const TextTable table = read_text_table(text, {fit_of_ids});
  IdList list;
  if (!read_id_column(table, list)) read_id_words(table, list);
  auto& ids = list.ids;
  const std::size_t given = ids.size();
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  if (ids.empty()) return list;
  list.findings.facts.emplace_back(
      "ids",
      fmt::format("{}, from {} to {}{}", ids.size(), ids.front(), ids.back(),
                  given > ids.size() ? fmt::format(", and {} repeats", given - ids.size()) : ""));
  return list;
}

}  // namespace dualwake
