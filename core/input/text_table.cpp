#include "core/input/text_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <iterator>

#include "core/deck/quantity.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"

namespace dualwake {
namespace {

constexpr std::string_view kDelimiters = "\t;|, ";
constexpr std::string_view kDigits = "0123456789";

// As Excel, LibreOffice and Google Sheets write them, with the translations of #N/A.
// clang-format off
constexpr auto kErrorCells = std::to_array<std::string_view>({
    "#n/a", "#na", "#nv", "#n/d", "#n/b", "#i/t", "#saknas", "#\u041D/\u0414", "#div/0!", "#div/0",
    "#value!", "#ref!", "#name?", "#num!", "#null!", "#spill!", "#calc!", "#error!", "#error",
    "#getting_data"});
// clang-format on

bool is_listed_error(std::string_view cell) {
  return std::ranges::count(kErrorCells, lower_case(cell)) > 0;
}

/// "#WERT!;1" is a row whose first value is lost, but "#NOTE! see the log" is a comment.
bool starts_with_error(std::string_view line) {
  const std::string_view first = line.substr(0, line.find_first_of(kDelimiters));
  if (!is_error_cell(first)) return false;
  if (is_listed_error(first)) return true;
  const std::size_t next = line.find_first_not_of(kDelimiters, first.size());
  const bool is_rule = first.ends_with('#');
  if (next == std::string_view::npos) return !is_rule;
  if (is_rule && line[first.size()] == ' ') return false;
  const std::string_view second = line.substr(next, line.find_first_of(kDelimiters, next) - next);
  return line[first.size()] != ' ' || cell_number(second) || is_error_cell(second);
}

std::size_t comment_mark_length(std::string_view line, const TableKind& kind) {
  const bool marked = line.starts_with('#') ? !starts_with_error(line)
                                            : !kind.has_free_text &&
                                                  (line.starts_with('%') ||
                                                   line.starts_with("//") || line.starts_with('!'));
  return marked ? std::min(line.find_first_not_of(line.front()), line.size()) : 0;
}

std::string_view without_remark(std::string_view line) {
  bool quoted = false;
  for (std::size_t i = 1; i < line.size(); ++i) {
    if (line[i - 1] == '"') quoted = !quoted;
    const bool follows_value = (kDigits.find(line[i - 1]) != std::string_view::npos ||
                                line[i - 1] == ' ' || line[i - 1] == '\t');
    if (line[i] != '#' || quoted || !follows_value) continue;
    const std::string_view rest = line.substr(i);
    if (!is_error_cell(rest.substr(0, rest.find_first_of(kDelimiters))) ||
        rest.starts_with("## ")) {
      return line.substr(0, i);
    }
  }
  return line;
}

bool ends_in_quotes(std::string_view text, char delimiter) {
  bool quoted = false;
  for (auto at = text.find('"'); at != std::string_view::npos; at = text.find('"', at + 1)) {
    quoted = !quoted && (at == 0 || text[at - 1] == delimiter || text[at - 1] == '"');
  }
  return quoted;
}

/// A line, and those that a cell in quotes runs on over, if it ends soon.
std::string_view first_row(std::string_view text, char delimiter) {
  const std::string_view line = text.substr(0, text.find('\n'));
  if (line.starts_with('#') || !ends_in_quotes(line, delimiter)) return line;
  std::string_view row = line;
  for (int more = 0; more < 20 && row.size() < text.size(); ++more) {
    const std::size_t known = row.size();
    row = text.substr(0, text.find('\n', known + 1));
    if (ends_in_quotes(row, delimiter)) continue;
    // The quote that closes a cell stands at its end; any other opens a cell of a later row.
    std::size_t at = row.find('"', known);
    while (at < row.size() && row.substr(at).starts_with("\"\"")) at = row.find('"', at + 2);
    return at < row.size() && (at + 1 == row.size() || row[at + 1] == delimiter) ? row : line;
  }
  return line;
}

std::vector<TableRow> split_rows(std::string_view text, char delimiter, const TableKind& kind) {
  std::vector<TableRow> rows;
  for (int next = 1; !text.empty();) {
    std::string_view line = first_row(text, delimiter);
    const int number = next;
    next += 1 + static_cast<int>(std::ranges::count(line, '\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    if (line.starts_with("sep=") || line.starts_with("```")) continue;
    const std::size_t mark = comment_mark_length(trim(line), kind);
    if (mark > 0) line = trim(line).substr(mark);
    const bool has_remark = mark == 0 && !kind.has_free_text && split_number(line);
    auto cells = split_cells(has_remark ? without_remark(line) : line, delimiter);
    if (!cells.empty()) rows.push_back({number, mark > 0, line, std::move(cells)});
  }
  return rows;
}

/// The digits on both sides of the first mark in a cell that starts with a number.
struct MarkedNumber {
  char mark = 0;
  std::string_view before, after, rest;

  [[nodiscard]] bool may_be_grouped() const {
    return !before.empty() && before.size() <= 3 && before.front() != '0' && after.size() == 3 &&
           (rest.empty() || dimension_of_unit(trim(rest)));
  }
};

std::optional<MarkedNumber> find_mark(std::string_view cell) {
  if (cell.starts_with('-') || cell.starts_with('+')) cell.remove_prefix(1);
  const std::size_t at = cell.find_first_not_of(kDigits);
  if (at == std::string_view::npos || (cell[at] != '.' && cell[at] != ',')) return {};
  const std::size_t end = std::min(cell.find_first_not_of(kDigits, at + 1), cell.size());
  const MarkedNumber number{cell[at], cell.substr(0, at), cell.substr(at + 1, end - at - 1),
                            cell.substr(end)};
  if (number.after.empty() || number.rest.find(',') != std::string_view::npos) return {};
  return number;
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

std::string TableRow::message(const std::string& cause) const {
  return fmt::format("line {}: {}", line, cause);
}

void TableRow::refuse(const std::string& cause) const {
  throw InputError(message(cause));
}

std::string TextTable::delimiter_name() const {
  constexpr std::array kNames{"tabs", "semicolons", "bars", "commas", "spaces"};
  return kNames.at(kDelimiters.find(delimiter));
}

std::vector<std::string> split_cells(std::string_view line, char delimiter) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    const char letter = line[i];
    if (quoted && line.substr(i).starts_with("\"\"")) {
      cells.back() += line[i++];
    } else if (letter == '"' && (quoted || trim(cells.back()).empty())) {
      quoted = !quoted;
    } else if (!quoted && (letter == delimiter || (delimiter == ' ' && letter == '\t'))) {
      if (delimiter != ' ' || !cells.back().empty()) cells.emplace_back();
    } else {
      cells.back() += letter;
    }
  }
  for (auto& cell : cells) cell = std::string(trim(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

TextTable read_text_table(std::string_view text, const TableKind& kind) {
  if (text.starts_with("PK\x03\x04") || text.find('\0') != std::string_view::npos) {
    throw InputError("this is a workbook or another binary file; save the table as CSV text");
  }
  const std::string_view sample = text.substr(0, 200000);
  TextTable table;
  double best = -1;
  for (const char delimiter : kDelimiters) {
    const double fit = kind.fit(split_rows(sample, delimiter, kind));
    if (fit <= best) continue;
    best = fit;
    table.delimiter = delimiter;
  }
  table.rows = split_rows(text, table.delimiter, kind);
  return table;
}

bool is_error_cell(std::string_view cell) {
  if (cell.starts_with("Err:")) return true;
  if (!cell.starts_with('#') || cell.size() < 3) return false;
  const bool too_narrow = cell.find_first_not_of('#') == std::string_view::npos;
  const bool translated =
      (cell.ends_with('!') || cell.ends_with('?')) && std::ranges::none_of(cell, [](char letter) {
        return letter == ' ' || (letter >= 'a' && letter <= 'z');
      });
  return too_narrow || translated || is_listed_error(cell);
}

void refuse_error_cell(const TableRow& row, const std::string& cell) {
  if (!is_error_cell(cell)) return;
  row.refuse(
      fmt::format("'{}' is a spreadsheet's error, not a value; mend the cell or delete the row",
                  excerpt(cell)));
}

std::optional<double> cell_number(std::string_view cell) {
  if (cell.find(',') == std::string_view::npos) return parse_number(cell);
  return parse_number(replace_all(cell, ",", "."));
}

std::string with_decimal_point(const std::string& cell) {
  const auto number = find_mark(cell);
  return number && number->mark == ',' ? replace_all(cell, ",", ".") : cell;
}

void DecimalMarks::see(const TableRow& row, const std::string& cell) {
  const auto number = find_mark(cell);
  if (!number) return;
  Mark& mark = number->mark == '.' ? point_ : comma_;
  mark.is_used = true;
  if (!number->may_be_grouped()) {
    mark.is_proven = true;
  } else if (mark.doubtful_row == nullptr) {
    mark.doubtful_row = &row;
    mark.doubtful_cell = cell;
  }
}

void DecimalMarks::settle(const TextTable& table, Findings& findings) const {
  const auto doubt = [](const Mark& mark, const char* name) {
    return fmt::format(
        "the {} in '{}' may be a decimal mark or may group thousands; write all numbers with a "
        "decimal point and without grouping",
        name, excerpt(mark.doubtful_cell));
  };
  if (point_.doubtful_row != nullptr && comma_.is_used) {
    point_.doubtful_row->refuse(doubt(point_, "point"));
  }
  if (comma_.doubtful_row != nullptr && (point_.is_used || !comma_.is_proven)) {
    comma_.doubtful_row->refuse(doubt(comma_, "comma"));
  }
  // Semicolons come from the countries in which a point groups thousands.
  if (point_.doubtful_row != nullptr && !point_.is_proven && table.delimiter == ';') {
    findings.warnings.push_back(point_.doubtful_row->message(fmt::format(
        "the point in '{}' is read as a decimal mark; if it groups thousands, delete it",
        excerpt(point_.doubtful_cell))));
  }
  findings.facts.emplace_back("layout", fmt::format("separated by {}{}", table.delimiter_name(),
                                                    comma_.is_used ? ", with decimal commas" : ""));
}

}  // namespace dualwake
