#include <algorithm>

#include "core/deck/quantity.hpp"
#include "core/input/text/density_columns.hpp"

namespace dualwake {
namespace {

constexpr const char* kCommaHint = "if commas separate the values, numbers need a decimal point";

bool is_number_cell(const std::string& cell) {
  return cell_number(cell).has_value();
}

/// A number, or what programs write where they have none.
bool is_value_cell(const std::string& cell) {
  constexpr std::array<std::string_view, 5> kLost{"nan", "-nan", "inf", "-inf", "n/a"};
  return is_number_cell(cell) || is_error_cell(cell) ||
         std::ranges::count(kLost, lower_case(cell)) > 0;
}

std::size_t leading_numbers(const TableRow& row) {
  const auto cells = row.filled_cells();
  return std::ranges::find_if_not(cells, is_number_cell) - cells.begin();
}

/// 2 if a row starts with two numbers, and 1 if it has them after a label, as a title may too.
int likeness_to_data(const TableRow& row) {
  if (row.is_comment || std::ranges::count_if(row.cells, is_number_cell) < 2) return 0;
  return leading_numbers(row) >= 2 ? 2 : 1;
}

/// Whether two rows have their numbers in the same columns.
bool are_aligned(const TableRow& row, const TableRow& other) {
  return std::ranges::equal(row.cells, other.cells, {}, is_number_cell, is_number_cell);
}

double fit_of_numbers(const std::vector<TableRow>& rows) {
  double fit = 0;
  for (const TableRow& row : rows) fit += likeness_to_data(row);
  return fit;
}

/// A first row that has lost a number must not pass for a title.
void refuse_damaged_row(const TableRow& row, const TableRow& next, char delimiter) {
  const auto cells = row.filled_cells();
  const bool starts_like_data = cells.size() > 1 && is_value_cell(cells[1]) &&
                                (split_number(cells[0]) || is_value_cell(cells[0]));
  const bool has_value = leading_numbers(next) < 2
                             ? std::ranges::any_of(cells, is_value_cell)
                             : is_value_cell(cells.front()) || is_value_cell(cells.back());
  const bool is_prose = delimiter == ' ' && cells.size() > next.cells.size();
  if (!starts_like_data && (is_prose || !has_value)) return;
  for (const std::string& cell : cells) refuse_error_cell(row, cell);
  row.refuse(
      "'{}' looks like a row of data with a number missing; mend it, or put a header below it",
      excerpt(trim(row.text)));
}

/// The row as a corner and `count` coordinates, if it is that.
std::optional<TableRow> as_top_row(TableRow row, std::ptrdiff_t count, char delimiter) {
  const auto cells = row.filled_cells();
  const auto first = std::ranges::find_if(cells, is_number_cell);
  const auto end = std::find_if_not(first, cells.end(), is_number_cell);
  // Between spaces, the corner may be several words.
  if (end - first != count || (delimiter != ' ' && first - cells.begin() > 1)) return {};
  const std::string corner = fmt::format("{}", fmt::join(cells.begin(), first, " "));
  if (is_value_cell(corner) || split_number(corner)) return {};
  row.cells = {corner};
  row.cells.insert(row.cells.end(), first, end);
  return row;
}

}  // namespace

NumberBlock::NumberBlock(std::string_view text) : table(read_text_table(text, {fit_of_numbers})) {
  auto& rows = table.rows;
  auto first = std::ranges::find(rows, 2, likeness_to_data);
  if (first == rows.end()) first = std::ranges::find(rows, 1, likeness_to_data);
  if (first == rows.end()) {
    throw InputError(
        "the table has no row of two or more numbers; give units in its header, and do not group "
        "thousands");
  }
  // A first column of remarks may be empty in some rows.
  while (first != rows.begin() && likeness_to_data(first[-1]) > 0 && are_aligned(first[-1], *first))
    --first;
  data.assign(std::make_move_iterator(first), std::make_move_iterator(rows.end()));
  std::erase_if(data, [](const TableRow& row) { return row.is_comment; });
  rows.erase(first, rows.end());
  take_top_row();
  const auto title = std::ranges::find(rows.rbegin(), rows.rend(), false, &TableRow::is_comment);
  if (!top_row && title != rows.rend()) refuse_damaged_row(*title, data.front(), table.delimiter);
  close_gaps();
  find_columns();
}

/// The first row of a matrix has one number fewer than the others.
void NumberBlock::take_top_row() {
  auto& above = table.rows;
  const auto width = static_cast<std::ptrdiff_t>(
      std::max(leading_numbers(data.back()), leading_numbers(data[data.size() / 2])));
  if (width < 3) return;
  auto last = std::ranges::find(above.rbegin(), above.rend(), false, &TableRow::is_comment);
  const bool has_title = last != above.rend();
  // With three columns, it could also be a row of z, r and value with a bad first cell.
  if (data.size() > 1 && std::cmp_equal(leading_numbers(data[1]), width) &&
      (width > 3 || !has_title)) {
    top_row = as_top_row(data.front(), width - 1, table.delimiter);
    if (top_row) return static_cast<void>(data.erase(data.begin()));
  }
  if (!has_title && width > 3) last = above.rbegin();  // NumPy writes it as a comment
  if (last == above.rend()) return;
  const auto row = as_top_row(*last, width - 1, table.delimiter);
  const bool is_under_header =
      width == 3 && last + 1 != above.rend() && (last + 1)->filled_cells().size() == 3;
  if (!row || (is_under_header && role_of(parse_heading(row->cells[0])) == ColumnRole::kUnknown))
    return;
  top_row = row;
  above.erase((last + 1).base());
}

/// Tabs that line numbers up are not columns.
void NumberBlock::close_gaps() {
  const std::size_t width = leading_numbers(data.back());
  const auto is_full = [&](const TableRow& row) { return leading_numbers(row) == width; };
  const auto is_aligned = [&](const TableRow& row) { return are_aligned(row, data.back()); };
  if (table.delimiter != '\t' || width < 2 || std::ranges::all_of(data, is_aligned) ||
      !std::ranges::all_of(data, is_full)) {
    return;
  }
  for (TableRow& row : data) std::erase(row.cells, "");
  for (TableRow& row : table.rows) std::erase(row.cells, "");
}

void NumberBlock::find_columns() {
  std::vector<std::size_t> filled;
  std::vector<std::size_t> values;
  for (const TableRow& row : data) {
    filled.resize(std::max(filled.size(), row.cells.size()));
    values.resize(filled.size());
    for (std::size_t i = 0; i < row.cells.size(); ++i) {
      filled[i] += row.cells[i].empty() ? 0 : 1;
      values[i] += is_value_cell(row.cells[i]) ? 1 : 0;
    }
  }
  for (std::size_t i = 0; i < filled.size(); ++i) {
    if (filled[i] > 0)
      columns.push_back({.position = i, .is_numeric = 2 * values[i] >= data.size()});
  }
  // pandas and R write the row's number first, without a heading.
  const std::size_t position = columns.front().position;
  double count = cell_number(data.front().cell(position)) == 1 ? 1 : 0;
  const auto counts = [&](const TableRow& row) {
    return cell_number(row.cell(position)) == count++;
  };
  if (std::ranges::count(columns, true, &DensityColumn::is_numeric) > 2 &&
      std::ranges::all_of(data, counts)) {
    columns.front().role = ColumnRole::kRemark;
  }
}

double NumberBlock::number(const TableRow& row, std::size_t position) {
  const std::string& cell = row.cell(position);
  marks_.see(row, cell);
  if (const auto value = cell_number(cell)) return *value;
  for (const std::string& any : row.cells) refuse_error_cell(row, any);
  if (cell.empty()) {
    row.refuse("column {} has no value; fill it in or delete the row{}", position + 1,
               table.delimiter == ',' ? fmt::format(" ({})", kCommaHint) : "");
  }
  row.refuse("'{}' is not a number; {}", excerpt(cell),
             split_number(cell)
                 ? "do not group thousands, and give units in the header, as in 'z (mm)'"
                 : "mend the row, or start it with '# '");
}

void NumberBlock::refuse_ambiguity(Findings& findings) const {
  // A number that was split in two spills into the column right of the numbers.
  const auto spill =
      std::ranges::find(columns.rbegin(), columns.rend(), true, &DensityColumn::is_numeric).base();
  const bool may_split = table.delimiter == ',' || table.delimiter == ' ';
  if (spill != columns.end() && (may_split || spill->heading_row == nullptr)) {
    for (const TableRow& row : data) {
      if (!is_number_cell(row.cell(spill->position))) continue;
      row.refuse("this row has more numbers than the others; do not group thousands, and {}",
                 kCommaHint);
    }
  }
  marks_.settle(table, findings);
}

}  // namespace dualwake
