#include "core/input/density_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <regex>

#include "core/deck/quantity.hpp"
#include "core/io/spreadsheet.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"

namespace dualwake {
namespace {

std::optional<double> cell_number(const std::string& cell) {
  return parse_number(replace_all(cell, ",", "."));
}

bool is_number_cell(const std::string& cell) {
  return cell_number(cell).has_value();
}

[[noreturn]] void refuse(const SheetRow& row, const std::string& cause) {
  throw InputError(fmt::format("line {} of the table: {}", row.line, cause));
}

/// Tables seldom start at cell A1, so empty cells go. A missing value then shows as a short row.
std::vector<SheetRow> filled_cells(std::string_view text, char delimiter) {
  auto rows = split_sheet(text, delimiter);
  for (auto& row : rows) std::erase(row.cells, "");
  return rows;
}

char find_delimiter(std::string_view text) {
  const auto numeric_rows = [&](char delimiter) {
    return std::ranges::count_if(filled_cells(text.substr(0, 200000), delimiter),
                                 [](const SheetRow& row) {
                                   return row.cells.size() > 1 && is_number_cell(row.cells[0]) &&
                                          is_number_cell(row.cells[1]);
                                 });
  };
  return std::ranges::max(std::array{'\t', ';', '|', ',', ' '}, {}, numeric_rows);
}

/// "1,500" is 1.5 or 1500. It is a decimal comma only if another cell proves it.
void check_decimal_marks(const std::vector<SheetRow>& rows) {
  const std::regex grouped(R"([-+]?[1-9]\d{0,2},\d{3})");
  const SheetRow* with_point = nullptr;
  const SheetRow* with_comma = nullptr;
  bool proven = false;
  for (const SheetRow& row : rows) {
    for (const std::string& cell : row.cells) {
      if (!is_number_cell(cell)) continue;
      if (cell.find('.') != std::string::npos) with_point = &row;
      if (cell.find(',') == std::string::npos) continue;
      with_comma = &row;
      proven = proven || !std::regex_match(cell, grouped);
    }
  }
  if (with_comma != nullptr && (with_point != nullptr || !proven)) {
    refuse(*with_comma,
           "a comma or a point here may be a decimal mark or may group thousands; write all "
           "numbers with a decimal point and without grouping");
  }
}

/// A column's heading, such as "z (mm)", "r [um]", "z_mm" or "z / mm".
struct Heading {
  std::string name;
  std::optional<double> length_unit;
};

Heading parse_heading(std::string text) {
  std::ranges::replace_if(
      text,
      [](char letter) { return std::string_view("()[]_/,").find(letter) != std::string::npos; },
      ' ');
  const auto words = split(trim(text), ' ');
  Heading heading{lower_case(words.front()), {}};
  for (const auto& word : words) {
    for (const auto& spelling : {word, lower_case(word)}) {
      if (dimension_of_unit(spelling) == Dimension::kLength && spelling.find('p') == word.npos) {
        heading.length_unit = parse_quantity("1 " + spelling, Dimension::kLength);
      }
    }
  }
  return heading;
}

struct Columns {
  std::size_t z = 0, r = 1, value = 2;
  double z_unit = 0, r_unit = 0;
};

/// Which column holds what: as the header says if it names z, otherwise in the order z, r, value.
Columns identify_columns(const std::vector<SheetRow>& titles, std::size_t width,
                         std::optional<double> length_unit) {
  Columns columns{.value = width - 1};
  std::vector<Heading> headings(width);
  for (const SheetRow& row : titles) {
    if (row.cells.size() != width) continue;
    for (std::size_t i = 0; i < width; ++i) {
      const Heading heading = parse_heading(row.cells[i]);
      if (heading.name == "z" || heading.name == "r") headings[i].name = heading.name;
      if (heading.length_unit) headings[i].length_unit = heading.length_unit;
    }
  }
  const auto named = [&](const char* name) {
    return static_cast<std::size_t>(std::ranges::find(headings, name, &Heading::name) -
                                    headings.begin());
  };
  if (named("z") < width && (width == 2 || named("r") < width)) {
    columns.z = named("z");
    columns.r = width == 2 ? columns.z : named("r");
    columns.value = width == 2 ? 1 - columns.z : 3 - columns.z - columns.r;
  }
  const auto z_unit = headings[columns.z].length_unit;
  if (z_unit && length_unit && *z_unit != *length_unit) {
    throw InputError("length_unit contradicts the unit in the table's header");
  }
  columns.z_unit = z_unit.value_or(length_unit.value_or(si::kMicron));
  columns.r_unit = headings[columns.r].length_unit.value_or(columns.z_unit);
  return columns;
}

std::vector<double> row_numbers(const SheetRow& row, std::size_t width) {
  std::vector<double> numbers;
  for (const auto& cell : row.cells) {
    const auto number = cell_number(cell);
    if (!number) refuse(row, fmt::format("'{}' is not a number", excerpt(cell)));
    numbers.push_back(*number);
  }
  if (numbers.size() != width) {
    refuse(row, fmt::format("{} values where {} were expected (if commas separate the values, "
                            "numbers need a decimal point)",
                            numbers.size(), width));
  }
  return numbers;
}

class Points {
 public:
  void add(const SheetRow& row, double z, double r, double value) {
    if (value < 0 || r < 0) refuse(row, "a density or a radius is negative");
    if (by_radius_[r].try_emplace(z, value).first->second != value) {
      refuse(row, "this position already has another value; for a step, move it a little");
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
            "the table needs at least two z, and the same ones at each r (columns: z and value, "
            "or z, r and value)");
      }
      mesh.z = z;
      mesh.r.push_back(r);
    }
    return mesh;
  }

 private:
  std::map<double, std::map<double, double>> by_radius_;
};

/// Drops the columns of text to the right of the numbers.
void drop_remarks(std::vector<SheetRow>& titles, std::vector<SheetRow>& data) {
  const auto& last = data.back().cells;
  const auto width =
      std::max<std::size_t>(2, std::ranges::find_if_not(last, is_number_cell) - last.begin());
  for (auto* rows : {&titles, &data}) {
    for (SheetRow& row : *rows) {
      while (row.cells.size() > width && !is_number_cell(row.cells.back())) row.cells.pop_back();
    }
  }
}

/// The radii in a matrix's first row, which is one number short of the rows below it.
std::optional<SheetRow> take_radii(std::vector<SheetRow>& titles, std::vector<SheetRow>& data) {
  const std::size_t width = data.back().cells.size();
  if (width < 3) return {};
  if (data.front().cells.size() + 1 == width && (width > 3 || titles.empty())) {
    titles.push_back(data.front());
    titles.back().cells.insert(titles.back().cells.begin(), "z");
    data.erase(data.begin());
  }
  if (titles.empty() || titles.back().cells.size() != width ||
      !is_number_cell(titles.back().cells[1])) {
    return {};
  }
  SheetRow radii = titles.back();
  radii.cells.erase(radii.cells.begin());
  return radii;
}

}  // namespace

ProfileMesh parse_density_table(std::string_view text, std::optional<double> length_unit) {
  auto data = filled_cells(text, find_delimiter(text));
  check_decimal_marks(data);
  const auto first = std::ranges::find_if(data, [](const SheetRow& row) {
    return row.cells.size() > 1 && (is_number_cell(row.cells[0]) ||
                                    (split_number(row.cells[0]) && is_number_cell(row.cells[1])));
  });
  if (first == data.end()) throw InputError("the table has no row of two or more numbers");
  std::vector<SheetRow> titles(data.begin(), first);
  data.erase(data.begin(), first);

  drop_remarks(titles, data);
  const auto radii_row = take_radii(titles, data);
  if (!radii_row && !titles.empty() && is_number_cell(titles.back().cells.back())) {
    refuse(titles.back(),
           "this ends in a number like a row of data, but has no position; mend it, or put a "
           "header below it");
  }
  const std::size_t width = radii_row ? radii_row->cells.size() + 1 : data.front().cells.size();
  if (!radii_row && width > 3) {
    refuse(data.front(),
           "expected the columns z and value, or z, r and value, or a first row of radii (if "
           "commas separate the values, numbers need a decimal point)");
  }
  if (radii_row) titles = {titles.back()};
  const Columns columns = identify_columns(titles, width, length_unit);
  const auto radii = radii_row ? row_numbers(*radii_row, width - 1) : std::vector<double>{};
  Points points;
  for (const SheetRow& row : data) {
    const auto numbers = row_numbers(row, width);
    const double z = numbers[columns.z] * columns.z_unit;
    if (!radii_row) {
      points.add(row, z, width == 3 ? numbers[columns.r] * columns.r_unit : 0,
                 numbers[columns.value]);
    }
    for (std::size_t j = 0; j < radii.size(); ++j) {
      points.add(row, z, radii[j] * columns.z_unit, numbers[j + 1]);
    }
  }
  return points.mesh();
}

}  // namespace dualwake
