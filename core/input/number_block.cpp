#include "core/input/number_block.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <string>

#include "core/deck/quantity.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"

namespace dualwake {
namespace {

constexpr const char* kCommaHint = "if commas separate the values, numbers need a decimal point";

bool is_number_cell(const std::string& cell) {
  return cell_number(cell).has_value();
}

/// What programs write where they have no number.
bool is_lost_number(const std::string& cell) {
  const std::string text = lower_case(cell);
  return is_error_cell(cell) || text == "nan" || text == "-nan" || text == "inf" ||
         text == "-inf" || text == "n/a";
}

bool has_two_numbers(const TableRow& row) {
  return !row.is_comment && std::ranges::count_if(row.cells, is_number_cell) >= 2;
}

bool starts_with_two_numbers(const TableRow& row) {
  const auto cells = row.filled_cells();
  return !row.is_comment && cells.size() > 1 && is_number_cell(cells[0]) &&
         is_number_cell(cells[1]);
}

/// A row that is taken for data when it adjoins the data, so that its fault is found.
bool looks_like_data(const TableRow& row) {
  const auto cells = row.filled_cells();
  if (is_error_cell(cells[0]) ||
      (is_lost_number(cells[0]) &&
       (cells.size() == 1 || is_lost_number(cells[1]) || is_number_cell(cells[1]))))
    return true;
  if (cells.size() < 2 || !split_number(cells[0])) return false;
  // "3 bar helium" is a title.
  return is_number_cell(cells[1]) || is_lost_number(cells[1]) ||
         (is_number_cell(cells[0]) && (cells.size() == 2 || split_number(cells[1])));
}

double fit_of_numbers(const std::vector<TableRow>& rows) {
  double fit = 0;
  double split_rows = 0;  // decides, for the message, where no delimiter gives numbers
  for (const TableRow& row : rows) {
    fit += starts_with_two_numbers(row) ? 2 : has_two_numbers(row) ? 1 : 0;
    if (!row.is_comment && row.cells.size() > 1) split_rows += 1e-6;
  }
  return fit > 0 ? fit : split_rows;
}

std::size_t leading_numbers(const TableRow& row) {
  const auto cells = row.filled_cells();
  return std::ranges::find_if_not(cells, is_number_cell) - cells.begin();
}

}  // namespace

NumberBlock::NumberBlock(std::string_view text) : table(read_text_table(text, {fit_of_numbers})) {
  auto& rows = table.rows;
  auto first = std::ranges::find_if(rows, starts_with_two_numbers);
  const bool has_labels = first == rows.end();
  if (has_labels) first = std::ranges::find_if(rows, has_two_numbers);
  if (first == rows.end()) {
    for (const TableRow& row : rows) {
      if (!row.is_comment && looks_like_data(row)) {
        for (const std::string& cell : row.filled_cells())
          static_cast<void>(number({row.line, false, {}, {cell}}, 0));
      }
    }
    throw InputError("the table has no row of two or more numbers; give units in its header");
  }
  for (auto row = first; row != rows.begin();) {
    if ((--row)->is_comment) continue;
    if (!looks_like_data(*row) && !(has_labels && std::ranges::any_of(row->cells, is_number_cell)))
      break;
    first = row;
  }
  std::copy_if(std::make_move_iterator(first), std::make_move_iterator(rows.end()),
               std::back_inserter(data), [](const TableRow& row) { return !row.is_comment; });
  rows.erase(first, rows.end());
  if (!has_labels) take_top_row();
  close_gaps();
  find_columns();

  const auto title =
      std::find_if(rows.rbegin(), rows.rend(), [](const auto& row) { return !row.is_comment; });
  if (top_row || title == rows.rend()) return;
  const auto cells = title->filled_cells();
  if (table.delimiter == ' ' && cells.size() > data.front().cells.size()) return;  // prose
  if (is_number_cell(cells.back()) || is_error_cell(cells.back())) {
    title->refuse(fmt::format(
        "this ends in a number like a row of data, but {}; mend it, or put a header below it",
        cells.size() == 1 ? "has only one value"
                          : fmt::format("'{}' is no position", excerpt(cells.front()))));
  }
}

/// Tabs that line numbers up are not columns.
void NumberBlock::close_gaps() {
  const std::size_t width = leading_numbers(data.back());
  const auto is_full = [&](const TableRow& row) { return leading_numbers(row) == width; };
  const auto is_aligned = [&](const TableRow& row) {
    return std::ranges::equal(row.cells, data.back().cells, {}, is_number_cell, is_number_cell);
  };
  if (table.delimiter != '\t' || width < 2 || !std::ranges::all_of(data, is_full) ||
      std::ranges::all_of(data, is_aligned)) {
    return;
  }
  for (TableRow& row : data) std::erase(row.cells, "");
  for (TableRow& row : table.rows) std::erase(row.cells, "");
}

/// The first row of a matrix has a name or nothing in its corner.
void NumberBlock::take_top_row() {
  auto& above = table.rows;
  const std::size_t width =
      std::max(leading_numbers(data.back()), leading_numbers(data[data.size() / 2]));
  if (width < 3) return;
  const bool has_title =
      std::ranges::any_of(above, [](const auto& row) { return !row.is_comment; });
  if (data.size() > 1 && leading_numbers(data[1]) == width &&
      leading_numbers(data.front()) + 1 == width && (width > 3 || !has_title)) {
    top_row = data.front();
    top_row->cells = top_row->filled_cells();
    top_row->cells.insert(top_row->cells.begin(), "");
    top_row->cells.resize(width);
    data.erase(data.begin());
    return;
  }
  const auto last = std::find_if(above.rbegin(), above.rend(), [&](const TableRow& row) {
    return !row.is_comment || (!has_title && width > 3);
  });
  if (last == above.rend()) return;
  auto cells = last->filled_cells();
  while (!cells.empty() && !is_number_cell(cells.back())) cells.pop_back();
  // Between spaces, the corner may be several words.
  while (table.delimiter == ' ' && cells.size() > width && !is_number_cell(cells[1])) {
    cells[0] += " " + cells[1];
    cells.erase(cells.begin() + 1);
  }
  if (cells.size() != width || !is_number_cell(cells[1]) || is_number_cell(cells[0])) return;
  // Below a header of three columns, this is a row with a bad first cell.
  const auto header = std::next(last);
  if (width == 3 && header != above.rend() && header->filled_cells().size() == 3 &&
      role_of(parse_heading(cells[0])) == DensityColumn::Role::kUnknown)
    return;
  top_row = *last;
  top_row->cells = cells;
  above.erase(std::next(last).base());
}

void NumberBlock::find_columns() {
  std::vector<std::size_t> filled;
  std::vector<std::size_t> numbers;
  for (const TableRow& row : data) {
    filled.resize(std::max(filled.size(), row.cells.size()));
    numbers.resize(filled.size());
    for (std::size_t i = 0; i < row.cells.size(); ++i) {
      filled[i] += row.cells[i].empty() ? 0 : 1;
      numbers[i] += is_number_cell(row.cells[i]) || is_lost_number(row.cells[i]) ? 1 : 0;
    }
  }
  for (std::size_t i = 0; i < filled.size(); ++i) {
    if (filled[i] > 0) columns.push_back({i, 2 * numbers[i] >= data.size(), {}, {}, nullptr});
  }
  // pandas and R write the row's number first, without a heading.
  const std::size_t position = columns.front().position;
  const double start = cell_number(data.front().cell(position)).value_or(-1);
  bool counts = (start == 0 || start == 1) &&
                std::ranges::count(columns, true, &DensityColumn::is_numeric) > 2;
  for (std::size_t i = 0; counts && i < data.size(); ++i) {
    counts = cell_number(data[i].cell(position)) == start + static_cast<double>(i);
  }
  if (counts && !top_row) columns.front().role = DensityColumn::Role::kRemark;
}

double NumberBlock::number(const TableRow& row, std::size_t position) const {
  const std::string& cell = row.cell(position);
  if (const auto value = cell_number(cell)) return *value;
  for (const std::string& any : row.cells) refuse_error_cell(row, any);
  if (cell.empty()) {
    row.refuse(fmt::format("column {} has no value; fill it in or delete the row{}", position + 1,
                           table.delimiter == ',' ? fmt::format(" ({})", kCommaHint) : ""));
  }
  const bool is_grouped =
      cell.find_first_not_of("0123456789.,' +-") == std::string::npos && split_number(cell);
  row.refuse(fmt::format("'{}' is not a number; {}", excerpt(cell),
                         is_grouped ? "write it with a decimal point, and do not group thousands"
                         : split_number(cell) ? "give units in the header, as in 'z (mm)'"
                                              : "mend the row, or start it with '# '"));
}

void NumberBlock::refuse_stray_numbers() const {
  const auto last = std::find_if(columns.rbegin(), columns.rend(),
                                 [](const auto& column) { return column.is_numeric; });
  if (last == columns.rend() || last == columns.rbegin()) return;
  const DensityColumn& next = *std::prev(last);
  if (next.heading_row != nullptr && table.delimiter != ',' && table.delimiter != ' ') return;
  for (const TableRow& row : data) {
    if (!is_number_cell(row.cell(next.position))) continue;
    row.refuse(fmt::format(
        "this row has more numbers than the others; do not group thousands, and {}", kCommaHint));
  }
}

}  // namespace dualwake
