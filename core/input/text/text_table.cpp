#include "core/input/text/text_table.hpp"

#include <algorithm>
#include <array>
#include <regex>

#include "core/deck/quantity.hpp"

namespace dualwake {
namespace {

constexpr std::string_view kDelimiters = "\t;|, ";
constexpr std::string_view kDigits = "0123456789";
constexpr auto kNowhere = std::string_view::npos;

/// "#WERT!;1" is a row whose first value is lost, but "#NOTE! see the log" and "####" are comments.
bool starts_with_error(std::string_view line) {
  const std::string_view first = line.substr(0, line.find_first_of(kDelimiters));
  const std::string_view rest = line.substr(first.size());
  if (!is_error_cell(first)) return false;
  if (!rest.empty() && rest.front() != ' ') return true;
  if (first.ends_with('#')) return false;
  const bool may_be_word = first.ends_with('!') && !rest.empty();
  return !may_be_word || split_number(rest) || trim(rest).starts_with('#');
}

std::size_t comment_mark_length(std::string_view line, const TableKind& kind) {
  const bool is_other = line.starts_with('%') || line.starts_with("//") || line.starts_with('!');
  const bool marked =
      line.starts_with('#') ? !starts_with_error(line) : is_other && !kind.has_free_text;
  return marked ? std::min(line.find_first_not_of(line.front()), line.size()) : 0;
}

/// A row of numbers without its remark, as in "0 1 # the foot".
std::string_view without_remark(std::string_view line) {
  for (auto at = line.find('#', 1); at != kNowhere; at = line.find('#', at + 1)) {
    const std::string_view word = line.substr(at, line.find_first_of(kDelimiters, at) - at);
    const bool follows_value = line.find_last_of("0123456789 \t", at) == at - 1;
    if (!follows_value || is_error_cell(word)) continue;
    const bool is_quoted = std::ranges::count(line.substr(0, at), '"') % 2 == 1;
    return !is_quoted && split_number(line) ? line.substr(0, at) : line;
  }
  return line;
}

/// Takes a cell from the start of a text. One in quotes may hold its `ends`, and "" for a quote,
/// which is why Boost's tokenizer cannot do this.
std::string take_cell(std::string_view& text, std::string_view ends) {
  std::size_t close = text.starts_with('"') ? text.find('"', 1) : kNowhere;
  while (close != kNowhere && text.substr(close).starts_with("\"\""))
    close = text.find('"', close + 2);
  const bool is_quoted = close != kNowhere &&
                         trim(text.substr(0, text.find_first_of(ends, close))).size() == close + 1;
  const std::string_view cell = text.substr(0, text.find_first_of(ends, is_quoted ? close : 0));
  text.remove_prefix(cell.size());
  return is_quoted ? replace_all(trim(cell.substr(1, close - 1)), "\"\"", "\"")
                   : std::string(trim(cell));
}

/// Takes the cells up to the first line break outside quotes.
std::vector<std::string> take_cells(std::string_view& text, char delimiter) {
  const std::string ends{delimiter, delimiter == ' ' ? '\t' : delimiter, '\n'};
  const std::string_view blanks = delimiter == '\t' ? " " : " \t";
  std::vector<std::string> cells;
  for (;; text.remove_prefix(1)) {
    text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
    cells.push_back(take_cell(text, ends));
    if (text.empty() || text.front() == '\n') break;
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

std::vector<TableRow> split_rows(std::string_view text, char delimiter, const TableKind& kind) {
  std::vector<TableRow> rows;
  for (int number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    const std::size_t mark = comment_mark_length(trim(line), kind);
    TableRow row{number, mark > 0, mark > 0 ? trim(line).substr(mark) : line, {}};
    if (!row.is_comment && !kind.has_free_text) row.text = without_remark(line);
    if (row.text.size() < line.size()) {
      row.cells = split_cells(row.text, delimiter);
      text.remove_prefix(line.size());
    } else {  // a cell in quotes may run on over further lines
      row.cells = take_cells(text, delimiter);
      row.text = {line.data(), text.data()};
      number += static_cast<int>(std::ranges::count(row.text, '\n'));
    }
    text.remove_prefix(text.empty() ? 0 : 1);
    // Excel's hint at the delimiter, and the fence around a table that was copied from Markdown.
    const bool is_markup = line.starts_with("sep=") || line.starts_with("```");
    if (!row.cells.empty() && !is_markup) rows.push_back(std::move(row));
  }
  return rows;
}

/// Where a cell that starts with a number has its point or comma, if it has one.
std::size_t find_decimal_mark(std::string_view cell) {
  const std::size_t at = cell.find_first_not_of(kDigits, cell.find_first_of("+-") == 0 ? 1 : 0);
  const bool is_mark = at != kNowhere && (cell[at] == '.' || cell[at] == ',') &&
                       cell.find_first_of(kDigits, at) == at + 1 &&
                       cell.find(',', at + 1) == kNowhere;
  return is_mark ? at : kNowhere;
}

/// Whether one to three digits stand before the mark, and three after it.
bool may_group_thousands(std::string_view cell, std::size_t mark) {
  const std::size_t start = cell.find_first_of(kDigits);
  const std::size_t end = std::min(cell.find_first_not_of(kDigits, mark + 1), cell.size());
  return start < mark && mark - start <= 3 && cell[start] != '0' && end == mark + 4 &&
         (end == cell.size() || dimension_of_unit(trim(cell.substr(end))));
}

}  // namespace

const std::string& TableRow::cell(std::size_t column) const {
  static const std::string kEmpty;
  return column < cells.size() ? cells[column] : kEmpty;
}

std::vector<std::string> TableRow::filled_cells() const {
  std::vector<std::string> filled = cells;
  std::erase(filled, "");
  return filled;
}

std::string TextTable::delimiter_name() const {
  constexpr std::array kNames{"tabs", "semicolons", "bars", "commas", "spaces"};
  return kNames.at(kDelimiters.find(delimiter));
}

std::vector<std::string> split_cells(std::string_view line, char delimiter) {
  return take_cells(line, delimiter);
}

TextTable read_text_table(std::string_view text, const TableKind& kind) {
  const auto fit = [&](char delimiter) {
    return kind.fit(split_rows(text.substr(0, 200000), delimiter, kind));
  };
  std::array<double, kDelimiters.size()> fits{};
  std::ranges::transform(kDelimiters, fits.begin(), fit);
  const char delimiter = kDelimiters[std::ranges::max_element(fits) - fits.begin()];
  return {delimiter, split_rows(text, delimiter, kind)};
}

bool is_error_cell(std::string_view cell) {
  // LibreOffice's Err:502; a column that is too narrow; #REF! or #NAME? in any language; and #N/A
  // with its translations.
  static const std::regex error(
      "Err:\\d+|#{3,}|#[^a-z ]+[!?]|#(N/?A|n/?a|NV|N/D|N/B|I/T|SAKNAS|\u041D/\u0414|DIV/0|ERROR|"
      "GETTING_DATA)");
  return (cell.starts_with('#') || cell.starts_with("Err:")) && cell.size() < 300 &&
         std::regex_match(cell.begin(), cell.end(), error);
}

void refuse_error_cell(const TableRow& row, const std::string& cell) {
  if (!is_error_cell(cell)) return;
  row.refuse("'{}' is a spreadsheet's error, not a value; mend the cell or delete the row",
             excerpt(cell));
}

std::optional<double> cell_number(std::string_view cell) {
  return cell.find(',') == kNowhere ? parse_number(cell)
                                    : parse_number(replace_all(cell, ",", "."));
}

std::string with_decimal_point(const std::string& cell) {
  return find_decimal_mark(cell) == kNowhere ? cell : replace_all(cell, ",", ".");
}

void DecimalMarks::see(const TableRow& row, const std::string& cell) {
  const std::size_t at = find_decimal_mark(cell);
  if (at == kNowhere) return;
  Mark& mark = cell[at] == '.' ? point_ : comma_;
  mark.is_used = true;
  if (!may_group_thousands(cell, at)) {
    mark.is_proven = true;
  } else if (mark.doubtful_row == nullptr) {
    mark.doubtful_row = &row;
    mark.doubtful_cell = excerpt(cell);
  }
}

void DecimalMarks::settle(const TextTable& table, Findings& findings) const {
  const auto refuse_doubt = [](const Mark& mark, const char* name) {
    if (mark.doubtful_row == nullptr) return;
    mark.doubtful_row->refuse(
        "the {} in '{}' may be a decimal mark or may group thousands; write all numbers with a "
        "decimal point and without grouping",
        name, mark.doubtful_cell);
  };
  if (comma_.is_used) refuse_doubt(point_, "point");
  if (point_.is_used || !comma_.is_proven) refuse_doubt(comma_, "comma");
  // Semicolons come from the countries in which a point groups thousands.
  if (point_.doubtful_row != nullptr && !point_.is_proven && table.delimiter == ';') {
    findings.warnings.push_back(point_.doubtful_row->message(fmt::format(
        "the point in '{}' is read as a decimal mark; if it groups thousands, delete it",
        point_.doubtful_cell)));
  }
  findings.facts.emplace_back("layout", fmt::format("separated by {}{}", table.delimiter_name(),
                                                    comma_.is_used ? ", with decimal commas" : ""));
}

}  // namespace dualwake
