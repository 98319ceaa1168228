#include "core/input/density_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "core/input/number_block.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"

namespace dualwake {
namespace {

using ColumnRole = DensityColumn::Role;

class DensityPoints {
 public:
  void add(const TableRow& row, double z, double r, double value) {
    if (value < 0 || r < 0) row.refuse("a density or a radius is negative");
    if (by_radius_[r].try_emplace(z, value).first->second != value) {
      row.refuse("this position already has another value; for a step, move it a little");
    }
  }

  [[nodiscard]] ProfileMesh mesh() const {
    ProfileMesh mesh{{}, {}, {}};
    for (const auto& [r, along_z] : by_radius_) {
      std::vector<double> z;
      for (const auto& [position, value] : along_z) {
        z.push_back(position);
        mesh.values.push_back(value);
      }
      if (z.size() < 2 || (!mesh.r.empty() && z != mesh.z)) {
        throw InputError(
            "the table needs at least two z, and the same ones at each r (without a header, the "
            "columns are z and value, or z, r and value; if commas separate them, numbers need a "
            "decimal point)");
      }
      mesh.z = z;
      mesh.r.push_back(r);
    }
    return mesh;
  }

 private:
  std::map<double, std::map<double, double>> by_radius_;
};

std::string column_label(const DensityColumn& column) {
  return fmt::format("column {}{}", column.position + 1,
                     column.heading.text.empty() ? "" : fmt::format(", '{}'", column.heading.text));
}

DensityColumn* column_with(NumberBlock& block, ColumnRole role) {
  DensityColumn* found = nullptr;
  for (DensityColumn& column : block.columns) {
    if (column.role != role) continue;
    if (found != nullptr && !column.is_numeric) continue;
    if (found != nullptr && found->is_numeric) {
      column.heading_row->refuse(
          fmt::format("'{}' and '{}' name the same quantity; keep one of these columns",
                      found->heading.text, column.heading.text));
    }
    found = &column;
  }
  return found;
}

bool has_repeats(const NumberBlock& block, const DensityColumn& column) {
  std::set<std::string> seen;
  return std::ranges::any_of(block.data, [&](const TableRow& row) {
    return !seen.insert(row.cell(column.position)).second;
  });
}

struct ChosenColumns {
  DensityColumn* z = nullptr;
  DensityColumn* r = nullptr;
  DensityColumn* value = nullptr;
};

/// Columns that no heading names fill the open places in the order z, r, value.
ChosenColumns choose_columns(NumberBlock& block) {
  ChosenColumns chosen{column_with(block, ColumnRole::kZ), column_with(block, ColumnRole::kR),
                       column_with(block, ColumnRole::kValue)};
  auto& [z, r, value] = chosen;
  const bool has_header = std::ranges::any_of(
      block.columns, [](const auto& column) { return column.heading_row != nullptr; });
  const auto numeric = std::ranges::count(block.columns, true, &DensityColumn::is_numeric);
  std::vector<DensityColumn*> open;
  for (DensityColumn& column : block.columns) {
    const bool is_remark = column.role == ColumnRole::kRemark && numeric > 2 && has_header;
    const bool is_named = column.role != ColumnRole::kUnknown && column.role != ColumnRole::kRemark;
    if (column.is_numeric && !is_remark && !is_named) open.push_back(&column);
  }
  // A length is no value, wherever it stands.
  std::stable_partition(open.begin(), open.end(),
                        [](const auto* column) { return column->heading.is_length(); });
  const std::size_t wanted = (z == nullptr ? 1 : 0) + (value == nullptr ? 1 : 0);
  if (open.size() < wanted && r != nullptr) {
    r->heading_row->refuse(
        "the table has r, but lacks z or the value; for a profile in r alone, list it at the first "
        "and at the last z");
  }
  if (open.size() < wanted || (wanted > 0 && open.size() > wanted + (r == nullptr ? 1 : 0))) {
    for (const DensityColumn& column : block.columns) {
      for (const TableRow& row : block.data) {
        if (open.size() < wanted) static_cast<void>(block.number(row, column.position));
      }
    }
    block.data.front().refuse(
        "expected the columns z and value, or z, r and value, or a first row of radii; name others "
        "in a header (if commas separate the values, numbers need a decimal point)");
  }
  if (z == nullptr) {
    z = open.front();
    open.erase(open.begin());
  }
  if (value == nullptr) {
    value = open.back();
    open.pop_back();
  }
  if (r == nullptr && !open.empty() && (wanted > 0 || has_repeats(block, *z))) r = open.front();
  if (r == nullptr && !open.empty() && open.back()->heading_row == nullptr &&
      open.back()->position > z->position) {
    block.data.front().refuse(
        "the rows have more numbers than the header has names; do not group thousands, and if "
        "commas "
        "separate the values, numbers need a decimal point");
  }
  z->role = ColumnRole::kZ;
  if (r != nullptr) r->role = ColumnRole::kR;
  if (value->heading.has_word("log log10 ln lg logn")) {
    value->heading_row->refuse(
        fmt::format("'{}' is a logarithm; list the values themselves", value->heading.text));
  }
  return chosen;
}

/// Without headings that fit, a line such as "n(r, z)" suggests another order than the one taken.
void warn_of_order(const NumberBlock& block, Findings& findings) {
  for (const TableRow& row : block.table.rows) {
    std::string line = lower_case(row.text.substr(0, 1000));
    std::ranges::replace_if(
        line, [](char letter) { return letter < 'a' || letter > 'z'; }, ' ');
    line = fmt::format(" {} ", line);
    if (line.find(" z ") == std::string::npos || line.find(" r ") > line.find(" z ")) continue;
    findings.warnings.push_back(row.message(
        "this names r before z, but is no header; the columns are read as z, r and value"));
    return;
  }
}

DensityTable read_columns(NumberBlock& block, const LengthUnits& units) {
  DensityTable result;
  Findings& findings = result.findings;
  const auto& above = block.table.rows;
  read_headings(above, block.table.delimiter, block.columns);
  const auto [z, r, value] = choose_columns(block);
  DecimalMarks marks;
  for (const TableRow& row : block.data) {
    for (const DensityColumn* column : {z, r, value}) {
      if (column == nullptr) continue;
      static_cast<void>(block.number(row, column->position));
      marks.see(row, row.cell(column->position));
    }
  }
  block.refuse_stray_numbers();
  marks.settle(block.table, findings);

  const ColumnUnit z_unit = length_unit_of(*z, above, units, {}, findings);
  findings.facts.emplace_back("z", fmt::format("{}, in {}", column_label(*z), z_unit.description));
  double r_metres = 0;
  if (r != nullptr) {
    const ColumnUnit r_unit = length_unit_of(*r, above, units, z_unit, findings);
    r_metres = r_unit.metres;
    findings.facts.emplace_back("r",
                                fmt::format("{}, in {}", column_label(*r), r_unit.description));
    if (role_of(z->heading) != ColumnRole::kZ && role_of(r->heading) != ColumnRole::kR)
      warn_of_order(block, findings);
  }
  findings.facts.emplace_back("value", column_label(*value));
  std::vector<std::string> ignored;
  for (const DensityColumn& column : block.columns) {
    if (&column != z && &column != r && &column != value) ignored.push_back(column_label(column));
  }
  if (!ignored.empty())
    findings.facts.emplace_back("ignored", excerpt(fmt::format("{}", fmt::join(ignored, "; "))));
  const bool is_plain =
      means_no_unit(value->heading.unit) || parse_heading(value->heading.unit).has_only("z r");
  if (!is_plain || value->heading.is_density()) result.value_unit = value->heading.unit;
  if (means_no_unit(result.value_unit)) result.value_unit.clear();

  DensityPoints points;
  for (const TableRow& row : block.data) {
    points.add(row, block.number(row, z->position) * z_unit.metres,
               r != nullptr ? block.number(row, r->position) * r_metres : 0,
               block.number(row, value->position));
  }
  result.mesh = points.mesh();
  return result;
}

/// A corner such as "z (mm) \ r (um)" names what runs down, then what runs across.
std::pair<DensityColumn, DensityColumn> read_corner(const TableRow& top) {
  std::string corner = top.cells.front();
  for (const char* slash : {"\\mu", "/ r", "/r", "/ z", "/z", "/R", "/Z"}) {
    corner = replace_all(corner, slash, slash[0] == '\\' ? "u" : "\\" + std::string(slash + 1));
  }
  const auto parts = split(replace_all(corner, "|", "\\"), '\\');
  DensityColumn down{0, true, ColumnRole::kZ, parse_heading(parts.front()), &top};
  DensityColumn across{0, true, ColumnRole::kR,
                       parts.size() > 1 ? parse_heading(parts.back()) : Heading{}, &top};
  if (down.heading.unit.empty()) down.heading.unit = across.heading.unit;  // "z \ r (mm)"
  if (role_of(down.heading) == ColumnRole::kValue) down.heading = {};
  return {down, across};
}

DensityTable read_matrix(NumberBlock& block, const TableRow& top, const LengthUnits& units) {
  DensityTable result;
  Findings& findings = result.findings;
  auto [z, r] = read_corner(top);
  const bool z_runs_across = role_of(z.heading) == ColumnRole::kR &&
                             top.cells.front().find('/') == std::string::npos &&
                             role_of(r.heading) == ColumnRole::kZ;
  if (role_of(z.heading) == ColumnRole::kR && !z_runs_across) {
    top.refuse(
        fmt::format("the corner '{}' does not tell what runs down; write 'z \\ r' for z down and r "
                    "across, or 'r \\ z'",
                    excerpt(top.cells.front())));
  }
  if (z_runs_across) std::swap(z.heading, r.heading);
  const std::size_t width = top.cells.size();
  if (block.columns.size() < width)
    top.refuse("this row of coordinates is longer than the rows below it");
  for (std::size_t j = 0; j < block.columns.size(); ++j) block.columns[j].is_numeric = j < width;
  DecimalMarks marks;
  for (std::size_t j = 1; j < width; ++j) marks.see(top, top.cells[j]);
  for (const TableRow& row : block.data) {
    for (std::size_t j = 0; j < width; ++j) marks.see(row, row.cell(block.columns[j].position));
  }
  block.refuse_stray_numbers();
  marks.settle(block.table, findings);
  const ColumnUnit z_unit = length_unit_of(z, block.table.rows, units, {}, findings);
  const ColumnUnit r_unit = length_unit_of(r, block.table.rows, units, z_unit, findings);
  const std::string in_top_row = fmt::format("line {} of a matrix", top.line);
  const std::string in_first_column = "the first column of a matrix";
  findings.facts.emplace_back(
      "z",
      fmt::format("{}, in {}", z_runs_across ? in_top_row : in_first_column, z_unit.description));
  findings.facts.emplace_back(
      "r",
      fmt::format("{}, in {}", z_runs_across ? in_first_column : in_top_row, r_unit.description));

  DensityPoints points;
  for (const TableRow& row : block.data) {
    for (std::size_t j = 1; j < width; ++j) {
      double along = block.number(row, block.columns.front().position);
      double radius = block.number(top, j);
      if (z_runs_across) std::swap(along, radius);
      points.add(row, along * z_unit.metres, radius * r_unit.metres,
                 block.number(row, block.columns[j].position));
    }
  }
  result.mesh = points.mesh();
  return result;
}

}  // namespace

DensityTable parse_density_table(std::string_view text, const LengthUnits& units) {
  NumberBlock block(text);
  DensityTable result =
      block.top_row ? read_matrix(block, *block.top_row, units) : read_columns(block, units);
  result.findings.facts.emplace_back(
      "rows", fmt::format("{}, on lines {} to {}", block.data.size(), block.data.front().line,
                          block.data.back().line));
  return result;
}

}  // namespace dualwake
