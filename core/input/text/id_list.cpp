#include <algorithm>
#include <charconv>
#include <cmath>
#include <regex>
#include <span>

#include "core/deck/quantity.hpp"
#include "core/input/text/readers.hpp"
#include "core/input/text/text_table.hpp"

namespace dualwake {
namespace {

void warn_once(IdList& list, const TableRow& row, const std::string& text) {
  if (list.findings.warnings.empty()) list.findings.warnings.push_back(row.message(text));
}

/// "1,234,567" or "1 234 567", perhaps in quotes.
bool may_be_grouped(std::string_view text) {
  static const std::regex grouped(R"("?[1-9]\d{0,2}([, ']\d{3})+"?)");
  return text.size() < 30 && std::regex_match(text.begin(), text.end(), grouped);
}

void add_id(IdList& list, const TableRow& row, const std::string& word) {
  std::uint64_t id = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), id);
  if (error == std::errc() && end == word.data() + word.size()) return list.ids.push_back(id);
  refuse_error_cell(row, word);
  // NumPy writes whole numbers as 1.230000000000000000e+08.
  const auto number = may_be_grouped(word) ? std::nullopt : split_number(with_decimal_point(word));
  const double real = number && number->unit.empty() ? number->value() : -1;
  if (!number || real < 0 || real >= 0x1p53 || real != std::floor(real)) {
    row.refuse("'{}' is no id; write whole numbers in full, without grouping thousands",
               excerpt(word));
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

bool stands_for_id(const std::string& cell) {
  return cell_number(cell) || is_error_cell(cell);
}

bool holds_id(const TableRow& row) {
  return !row.is_comment && std::ranges::any_of(row.cells, stands_for_id);
}

bool starts_with_id(const TableRow& row) {
  return !row.is_comment && stands_for_id(row.filled_cells().front());
}

/// The delimiter that splits the most rows into as many cells as the last.
double fit_of_ids(const std::vector<TableRow>& rows) {
  const auto last = std::ranges::find(rows.rbegin(), rows.rend(), false, &TableRow::is_comment);
  if (last == rows.rend() || last->cells.size() < 2) return 0;
  return static_cast<double>(std::ranges::count_if(rows, [&](const TableRow& row) {
    return row.cells.size() >= last->cells.size() && holds_id(row);
  }));
}

bool names_ids(const std::string& text) {
  const Heading heading = parse_heading(text);
  return heading.has_word("id pid particleid") || heading.words == std::vector<std::string>{"ids"};
}

/// Reads the column that a header calls "id", if the table has several.
bool read_id_column(const TextTable& table, IdList& list) {
  const auto& rows = table.rows;
  for (auto header = rows.begin(); header != rows.end() && !starts_with_id(*header); ++header) {
    const auto first = std::find_if(header + 1, rows.end(), holds_id);
    if (first == rows.end() || header - rows.begin() > 100) break;
    const std::size_t width =
        std::max(first->cells.size(), rows.back().is_comment ? 0 : rows.back().cells.size());
    const bool is_title =
        table.delimiter == ' ' && lower_case(header->text).find("ids") != std::string::npos;
    if (width < 2 || is_title || holds_id(*header)) continue;
    const bool is_split = table.delimiter != ' ' && header->cells.size() > 1;
    const auto headings =
        is_split ? header->cells : split_header(header->text, table.delimiter, width);
    auto named = std::ranges::find(headings, "id", lower_case);
    if (named == headings.end()) named = std::ranges::find_if(headings, names_ids);
    if (named == headings.end()) {
      if (!is_split || header->is_comment || header + 1 != first ||
          header->filled_cells().size() < 2)
        continue;
      header->refuse("the table has several columns, and none is headed 'id'");
    }
    const auto column = static_cast<std::size_t>(named - headings.begin());
    for (const TableRow& row : std::span(first, rows.end())) {
      if (row.is_comment) continue;
      if (row.cells.size() > std::max(width, headings.size())) {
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

/// Without a remark, and without what Python prints around numbers.
std::vector<std::string> words_of_list(const TableRow& row) {
  auto words = words_of(row.text, " \t\n,;|\"[](){}=");
  const auto is_remark = [](const auto& word) {
    return word.starts_with('#') && !is_error_cell(word);
  };
  words.erase(std::ranges::find_if(words, is_remark), words.end());
  std::erase_if(words, [](const std::string& word) {
    return word == "array" || word == "dtype" || word.ends_with("int64");
  });
  return words;
}

/// "1,234" may be one id or two. Quotes, or a group that starts with 0, show that it is one.
void refuse_grouped_id(IdList& list, const TableRow& row, bool is_one_of_many) {
  const std::string_view text = trim(row.text);
  if (!may_be_grouped(text)) return;
  const auto is_padded = [](const std::string& group) { return group.starts_with('0'); };
  if (text.starts_with('"') || std::ranges::any_of(words_of(text, ", '"), is_padded)) {
    row.refuse("'{}' groups thousands; write each id as plain digits", text);
  }
  if (!is_one_of_many) return;
  warn_once(list, row,
            fmt::format("'{}' is read as several ids; if it is one, do not group thousands", text));
}

void read_id_words(const TextTable& table, IdList& list) {
  std::vector<const TableRow*> pairs;  // rows of two numbers, the first of which counts the rows
  std::uint64_t count = 0;
  const auto lines = std::ranges::count_if(table.rows, starts_with_id);
  for (const TableRow& row : table.rows) {
    if (row.is_comment) continue;
    refuse_grouped_id(list, row, lines > 1);
    const auto words = words_of_list(row);
    // Before the first id, words are a title or a name, as in "ids = [12, 15]".
    const auto first =
        list.ids.empty() ? std::ranges::find_if(words, stands_for_id) : words.begin();
    if (first != words.begin() && first != words.end() && lines > 0 &&
        (!std::all_of(first, words.end(), stands_for_id) ||
         (first + 1 == words.end() && !parse_heading(*(first - 1)).has_word("id ids")))) {
      list.findings.facts.emplace_back(fmt::format("line {}", row.line),
                                       "a title, whose numbers are no ids");
      continue;
    }
    for (const std::string& word : std::span(first, words.end())) add_id(list, row, word);
    if (words.size() != 2 || first != words.begin()) continue;
    const std::uint64_t index = list.ids[list.ids.size() - 2];
    if (pairs.empty() ? index > 1 : index != count + 1) continue;
    pairs.push_back(&row);
    count = index;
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
  const std::string repeats =
      given > ids.size() ? fmt::format(", and {} repeats", given - ids.size()) : "";
  list.findings.facts.emplace_back(
      "ids", fmt::format("{}, from {} to {}{}", ids.size(), ids.front(), ids.back(), repeats));
  return list;
}

}  // namespace dualwake
