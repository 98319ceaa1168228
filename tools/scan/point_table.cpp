#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <regex>
#include <span>

#include "core/deck/quantity.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"
#include "tools/scan/point_header.hpp"
#include "tools/scan/points.hpp"

namespace dualwake {
namespace {

/// A row of units below the header.
bool take_units(const TableRow& row, std::vector<KeyColumn>& columns) {
  const auto unit_of = [&](const KeyColumn& column) {
    return without_brackets(row.cell(column.position));
  };
  const auto is_unit = [&](const KeyColumn& column) {
    return dimension_of_unit(unit_of(column)) ||
           (unit_of(column) != row.cell(column.position) && is_known_unit(unit_of(column)));
  };
  const auto fits = [&](const KeyColumn& column) {
    return is_unit(column) ? column.unit.empty() || column.unit == unit_of(column)
                           : means_no_unit(unit_of(column));
  };
  const auto is_mark = [&](const KeyColumn& column) {
    return is_unit(column) || unit_of(column) == "-";
  };
  if (std::ranges::none_of(columns, is_mark) || !std::ranges::all_of(columns, fits)) return false;
  for (KeyColumn& column : columns) {
    if (is_unit(column)) column.unit = unit_of(column);
  }
  return true;
}

std::string value_in(const TableRow& row, const KeyColumn& column) {
  const std::string& cell = row.cell(column.position);
  refuse_error_cell(row, cell);
  if (cell.empty()) row.refuse("expected a value for each key, but {} has none", column.key);
  std::string value = with_decimal_point(cell);
  const auto number = parse_number(value);
  if (!number || (means_no_unit(column.unit) && !is_known_unit(column.unit))) return value;
  const ScaledUnit unit = split_factor(column.unit);
  const std::string scaled =
      unit.factor == 1 ? value : fmt::format("{:.15g}", *number * unit.factor);
  return std::string(trim(fmt::format("{} {}", scaled, unit.name)));
}

std::string range_of(const ScanPoints& points, std::size_t key) {
  std::vector<NumberWithUnit> numbers;
  for (const auto& point : points.values) {
    const auto number = split_number(point[key]);
    if (!number || (!numbers.empty() && number->unit != numbers.front().unit)) {
      return fmt::format("'{}' first and '{}' last", excerpt(points.values.front()[key]),
                         excerpt(points.values.back()[key]));
    }
    numbers.push_back(*number);
  }
  const auto [low, high] =
      std::ranges::minmax(numbers, {}, [](const auto& number) { return number.value(); });
  return std::string(
      trim(fmt::format("{:g} to {:g} {}", low.value(), high.value(), excerpt(high.unit))));
}

/// A spreadsheet's row of totals or means has a number for each key, just as a point has.
void refuse_summary(const TableRow& row, const std::vector<std::size_t>& label_positions) {
  static const std::regex name(
      "(grand |sub ?)?(totals?|sum|mean|average|avg|median|std|stdev|stddev|summe|gesamt|"
      "(gesamt)?ergebnis|mittelwert|somme|moyenne|suma|totale|totaal) ?[:.]?",
      std::regex::icase);
  for (const std::size_t position : label_positions) {
    const std::string& label = row.cell(position);
    if (!std::regex_match(label, name)) continue;
    row.refuse("'{}' marks a summary of the rows above, not a point; delete the row, or rename it",
               label);
  }
}

/// Whether the last point is the sum of three or more others, in two or more keys and in all that
/// are numbers. Less could be chance, as in 1, 2, 3.
bool ends_with_sums(const ScanPoints& points) {
  int summed_keys = 0;
  for (std::size_t key = 0; key < points.keys.size(); ++key) {
    const auto last = split_number(points.values.back()[key]);
    if (!last) continue;
    double sum = 0;
    int terms = 0;
    for (const auto& point : std::span(points.values).first(points.values.size() - 1)) {
      const auto number = split_number(point[key]);
      sum += number ? number->value() : 0;
      terms += number && number->value() != 0 ? 1 : 0;
    }
    if (std::abs(sum - last->value()) > 1e-3 * std::abs(sum)) return false;
    summed_keys += terms >= 3 ? 1 : 0;
  }
  return summed_keys >= 2;
}

[[noreturn]] void refuse_header(const TextTable& table, const std::vector<std::string>& deck_keys) {
  std::string hint;
  for (const TableRow& row :
       std::span(table.rows).first(std::min<std::size_t>(table.rows.size(), 10))) {
    for (const std::string& cell : words_of(row.text.substr(0, 2000), ",;\t\"")) {
      if (hint.empty()) hint = examine_label(row, std::string(trim(cell)), deck_keys);
    }
  }
  throw InputError(
      "the table needs a header of deck keys, such as: laser.drive.a0, laser.drive.focus (um)" +
      (hint.empty() ? "" : "\n    " + hint));
}

}  // namespace

ScanPoints parse_point_table(const std::string& text, const std::vector<std::string>& deck_keys) {
  const auto fit = [&](const std::vector<TableRow>& rows) {
    const TableRow* header = find_header(rows, '\t', deck_keys);
    if (header == nullptr) return 0.0;
    // Spaces split prose too, so the rows below must bear the header out.
    const auto width = std::ranges::find_if(header + 1, rows.data() + rows.size(),
                                            [](const TableRow& row) { return !row.is_comment; });
    const bool is_borne_out = width != rows.data() + rows.size() && width->cells.size() > 1;
    return header_rank(header->cells, deck_keys) * (header->is_comment ? 0.1 : 1) *
           (is_borne_out || header->cells.size() == 1 ? 1 : 0.5);
  };
  const TextTable table = read_text_table(text, {fit, true});
  const TableRow* header = find_header(table.rows, table.delimiter, deck_keys);
  if (header == nullptr) refuse_header(table, deck_keys);

  ScanPoints points{{}, {}};
  Findings findings;
  std::vector<KeyColumn> columns;
  std::vector<std::size_t> label_positions;
  std::span<const TableRow> rows(header + 1, table.rows.data() + table.rows.size());
  const auto cells = header_cells(*header, table.delimiter);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (auto column = parse_key_heading(cells[i])) {
      column->position = i;
      columns.push_back(*column);
      points.keys.push_back(column->key);
    } else if (!cells[i].empty() || std::ranges::any_of(rows, [&](const auto& row) {
                 return !row.is_comment && !row.cell(i).empty();
               })) {
      if (auto warning = examine_label(*header, cells[i], deck_keys); !warning.empty())
        findings.warnings.push_back(std::move(warning));
      points.labels.push_back(label_name(cells[i], points.labels));
      label_positions.push_back(i);
    }
  }
  if (!rows.empty() && take_units(rows.front(), columns)) rows = rows.subspan(1);

  DecimalMarks marks;
  const TableRow* last_row = header;
  const bool starts_with_label = !label_positions.empty() && label_positions.front() == 0;
  for (const TableRow& row : rows) {
    if (row.is_comment && starts_with_label && row.cells.size() == cells.size() &&
        !row.text.starts_with(' ')) {
      row.refuse(
          "the '#' may start a comment or a label; put a space after it, or the label in quotes");
    }
    if (row.is_comment) continue;
    if (row.cells.size() > cells.size()) {
      row.refuse(
          "expected a value for each of the {} columns, found {}; if commas separate them, numbers "
          "need a decimal point and text with commas needs quotes",
          cells.size(), row.cells.size());
    }
    if (points.values.size() >= 2) refuse_summary(row, label_positions);
    last_row = &row;
    auto& point = points.values.emplace_back();
    for (const KeyColumn& column : columns) {
      point.push_back(value_in(row, column));
      marks.see(row, row.cell(column.position));
    }
    auto& labels = points.label_values.emplace_back();
    for (const std::size_t position : label_positions) labels.push_back(row.cell(position));
    limit_points(static_cast<double>(points.values.size()));
  }
  if (points.values.empty()) header->refuse("the table has a header but no points");
  marks.settle(table, findings);
  if (ends_with_sums(points)) {
    last_row->refuse(
        "this row holds the sums of the rows above; delete it, or move it up if it is a point");
  }
  for (std::size_t i = 0; i < columns.size(); ++i)
    findings.facts.emplace_back(columns[i].key, range_of(points, i));
  if (!points.labels.empty())
    findings.facts.emplace_back("labels", fmt::format("{}", fmt::join(points.labels, ", ")));
  findings.facts.emplace_back("points", std::to_string(points.values.size()));
  points.readings.push_back({"--points", {}, std::move(findings.facts)});
  points.warnings = std::move(findings.warnings);
  return points;
}

}  // namespace dualwake
