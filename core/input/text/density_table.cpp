#include <algorithm>
#include <map>
#include <regex>
#include <set>

#include "core/input/text/density_columns.hpp"

namespace dualwake {
namespace {

/// What columns and a matrix both come to, in the file's own units.
struct DensitySamples {
  struct Point {
    const TableRow* row;
    double z, r, value;
  };
  std::vector<Point> points = {};
  std::vector<DensityColumn> axes = {};  ///< z, and r if there is one
  Facts facts = {};
  std::string value_unit = {};
};

/// Columns of numbers come before those of text.
DensityColumn* column_with(NumberBlock& block, ColumnRole role) {
  DensityColumn* found = nullptr;
  for (DensityColumn& column : block.columns) {
    if (column.role != role || (found != nullptr && !column.is_numeric)) continue;
    if (found != nullptr && found->is_numeric) {
      column.heading_row->refuse("'{}' and '{}' name the same quantity; keep one of these columns",
                                 found->heading.text, column.heading.text);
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

/// The columns of numbers whose headings say nothing. Lengths come first, since they are no values.
std::vector<DensityColumn*> unnamed_columns(NumberBlock& block) {
  const bool has_remarks =
      std::ranges::count(block.columns, true, &DensityColumn::is_numeric) > 2 &&
      std::ranges::any_of(block.columns,
                          [](const auto& one) { return one.heading_row != nullptr; });
  std::vector<DensityColumn*> columns;
  for (DensityColumn& column : block.columns) {
    const bool is_open =
        column.role == ColumnRole::kUnknown || (column.role == ColumnRole::kRemark && !has_remarks);
    if (column.is_numeric && is_open) columns.push_back(&column);
  }
  std::stable_partition(columns.begin(), columns.end(),
                        [](const auto* one) { return one->heading.is_length(); });
  return columns;
}

/// The columns z, r (or null) and value. Those that no heading names are taken in this order.
std::array<DensityColumn*, 3> choose_columns(NumberBlock& block) {
  DensityColumn* z = column_with(block, ColumnRole::kZ);
  DensityColumn* r = column_with(block, ColumnRole::kR);
  DensityColumn* value = column_with(block, ColumnRole::kValue);
  const auto unnamed = unnamed_columns(block);
  const int wanted = (z == nullptr ? 1 : 0) + (value == nullptr ? 1 : 0);
  const auto spare = std::ssize(unnamed) - wanted;
  if (spare < 0 && r != nullptr) {
    r->heading_row->refuse(
        "the table has r, but lacks z or the value; for a profile in r alone, list it at the first "
        "and at the last z");
  }
  const bool has_stray = wanted == 0 && r == nullptr && spare > 0 && !has_repeats(block, *z) &&
                         unnamed.back()->heading_row == nullptr &&
                         unnamed.back()->position > z->position;
  if (spare < 0 || has_stray || (wanted > 0 && spare > (r == nullptr ? 1 : 0))) {
    block.data.front().refuse(
        "expected the columns z and value, or z, r and value, with a number in every row, or a "
        "first row of radii; name others in a header (do not group thousands, and if commas "
        "separate the values, numbers need a decimal point)");
  }
  auto next = unnamed.begin();
  if (z == nullptr) z = *next++;
  if (value == nullptr) value = unnamed.back();
  if (r == nullptr && spare > 0 && (wanted > 0 || has_repeats(block, *z))) r = *next;
  return {z, r, value};
}

/// Without headings that fit, a line such as "n(r, z)" suggests another order than the one taken.
void warn_of_order(const NumberBlock& block, Findings& findings) {
  static const std::regex r_first("(^|[^a-z])r[^a-z]", std::regex::icase);
  static const std::regex z_word("(^|[^a-z])z($|[^a-z])", std::regex::icase);
  for (const TableRow& row : block.table.rows) {
    const std::string line(row.text.substr(0, 1000));
    std::smatch z;
    if (!std::regex_search(line, z, z_word) || !std::regex_search(z.prefix().str() + " ", r_first))
      continue;
    return findings.warnings.push_back(row.message(
        "this names r before z, but is no header; the columns are read as z, r and value"));
  }
}

DensitySamples read_columns(NumberBlock& block, Findings& findings) {
  read_headings(block.table, block.columns);
  for (DensityColumn& column : block.columns) {
    column.place = fmt::format("column {}", column.position + 1);
    if (!column.heading.text.empty()) column.place += ", '" + column.heading.text + "'";
  }
  const auto [z, r, value] = choose_columns(block);
  const Heading& heading = value->heading;
  if (heading.has_word("log log10 ln lg logn")) {
    value->heading_row->refuse("'{}' is a logarithm; list the values themselves", heading.text);
  }
  DensitySamples samples{.axes = {*z}, .facts = {{"value", value->place}}};
  for (const TableRow& row : block.data) {
    samples.points.push_back({&row, block.number(row, z->position),
                              r != nullptr ? block.number(row, r->position) : 0,
                              block.number(row, value->position)});
  }
  if (r != nullptr) samples.axes.push_back(*r);
  if (r != nullptr && z->role != ColumnRole::kZ && r->role != ColumnRole::kR)
    warn_of_order(block, findings);
  std::vector<std::string> ignored;
  for (const DensityColumn& column : block.columns) {
    if (&column != z && &column != r && &column != value) ignored.push_back(column.place);
  }
  if (!ignored.empty())
    samples.facts.emplace_back("ignored", excerpt(fmt::format("{}", fmt::join(ignored, "; "))));
  const bool is_argument =
      !heading.is_density() && parse_heading(heading.unit).has_only("z r");  // "n(z)"
  if (!means_no_unit(heading.unit) && !is_argument) samples.value_unit = heading.unit;
  return samples;
}

/// A corner such as "z (mm) \ r (um)" names what runs down, then what runs across.
std::pair<Heading, Heading> read_corner(const std::string& corner) {
  static const std::regex slash(R"(\\(?!mu)|\||/(?= ?[rzRZ]))");
  const auto parts = split(std::regex_replace(corner, slash, "\n"), '\n');
  Heading down = parse_heading(parts.front());
  const Heading across = parse_heading(parts.size() > 1 ? parts.back() : "");
  if (down.unit.empty()) down.unit = across.unit;  // "z \ r (mm)"
  return {role_of(down) == ColumnRole::kValue ? Heading{} : down, across};
}

DensitySamples read_matrix(NumberBlock& block, const TableRow& top) {
  const std::string& corner = top.cells.front();
  const auto [down, across] = read_corner(corner);
  const bool is_turned = role_of(down) == ColumnRole::kR;
  if (is_turned && (role_of(across) != ColumnRole::kZ || corner.find('/') != std::string::npos)) {
    top.refuse(
        "the corner '{}' does not tell what runs down; write 'z \\ r' for z down and r across, or "
        "'r \\ z'",
        excerpt(corner));
  }
  DensitySamples samples{
      .axes = {{.heading = down, .heading_row = &top, .place = "the first column of a matrix"},
               {.heading = across,
                .heading_row = &top,
                .place = fmt::format("line {} of a matrix", top.line)}}};
  const std::size_t width = top.cells.size();
  for (std::size_t j = 0; j < block.columns.size(); ++j) block.columns[j].is_numeric = j < width;
  for (const TableRow& row : block.data) {
    for (std::size_t j = 1; j < width; ++j) {
      samples.points.push_back({&row, block.number(row, block.columns.front().position),
                                block.number(top, j),
                                block.number(row, block.columns.at(j).position)});
    }
  }
  if (is_turned) {
    std::swap(samples.axes[0], samples.axes[1]);
    for (auto& point : samples.points) std::swap(point.z, point.r);
  }
  return samples;
}

ProfileMesh mesh_of(const DensitySamples& samples, double z_metres, double r_metres) {
  std::map<double, std::map<double, double>> by_radius;
  for (const auto& [row, z, r, value] : samples.points) {
    if (value < 0 || r < 0) row->refuse("a density or a radius is negative");
    if (by_radius[r * r_metres].try_emplace(z * z_metres, value).first->second != value) {
      row->refuse("this position already has another value; for a step, move it a little");
    }
  }
  ProfileMesh mesh{{}, {}, {}};
  for (const auto& [r, along_z] : by_radius) {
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

}  // namespace

DensityTable parse_density_table(std::string_view text, const LengthUnits& units) {
  NumberBlock block(text);
  Findings findings;
  DensitySamples samples =
      block.top_row ? read_matrix(block, *block.top_row) : read_columns(block, findings);
  block.refuse_ambiguity(findings);
  const auto unit_of = [&](DensityColumn& axis, const std::optional<ColumnUnit>& of_z) {
    axis.role = of_z ? ColumnRole::kR : ColumnRole::kZ;
    ColumnUnit unit = length_unit_of(axis, block.table.rows, units, of_z, findings);
    findings.facts.emplace_back(of_z ? "r" : "z", axis.place + ", in " + unit.description);
    return unit;
  };
  const ColumnUnit z = unit_of(samples.axes[0], {});
  const ColumnUnit r = samples.axes.size() > 1 ? unit_of(samples.axes[1], z) : ColumnUnit{};
  std::ranges::copy(samples.facts, std::back_inserter(findings.facts));
  findings.facts.emplace_back("rows", fmt::format("{}, on lines {} to {}", block.data.size(),
                                                  block.data.front().line, block.data.back().line));
  return {mesh_of(samples, z.metres, r.metres), samples.value_unit, findings};
}

}  // namespace dualwake
