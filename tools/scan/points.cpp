#include "tools/scan/points.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <regex>

#include "core/deck/quantity.hpp"
#include "core/io/spreadsheet.hpp"
#include "core/parse/document.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"

namespace dualwake {
namespace {

void limit_points(double count) {
  if (count > kMaxScanPoints)
    throw InputError(
        fmt::format("the scan has {:.0f} points, and the limit is {}", count, kMaxScanPoints));
}

/// The values of FIRST:LAST:COUNT, in the last one's unit; the text itself if it is no range.
std::vector<std::string> expand_range(const std::string& text) {
  const auto parts = split(text, ':');
  const auto first = split_number(parts.front());
  const auto last = split_number(parts.at(parts.size() / 2));
  if (parts.size() == 1 || !first || !last) return {text};
  const double count = parse_number(parts.back()).value_or(0);
  if (parts.size() != 3 || count < 2 || count != std::floor(count)) {
    throw InputError(fmt::format("'{}' is no range; write FIRST:LAST:COUNT, such as 10um:50um:5",
                                 excerpt(text)));
  }
  limit_points(count);
  double from = first->value();
  if (first->unit != last->unit && from != 0) {
    const auto dimension = dimension_of_unit(last->unit);
    if (!dimension || dimension != dimension_of_unit(first->unit)) {
      throw InputError(
          fmt::format("the ends of the range '{}' need units of one kind", excerpt(text)));
    }
    from =
        parse_quantity(parts.front(), *dimension) / parse_quantity("1 " + last->unit, *dimension);
  }
  std::vector<std::string> values;
  for (int i = 0; i < count; ++i) {
    const double value = (from * (count - 1 - i) + last->value() * i) / (count - 1);
    values.emplace_back(trim(fmt::format("{:.12g} {}", value, last->unit)));
  }
  return values;
}

/// In a table that commas do not separate, a comma in a number is its decimal mark.
std::string with_decimal_point(const std::string& cell, int line) {
  static const std::regex kDecimal(R"([-+]?\d+,\d+([eE][-+]?\d+)?[^,]*)");
  static const std::regex kGrouped(R"([-+]?[1-9]\d{0,2},\d{3}([^\deE].*)?)");
  if (cell.size() > 100 || !std::regex_match(cell, kDecimal)) return cell;
  if (std::regex_match(cell, kGrouped)) {
    throw InputError(
        fmt::format("line {}: the comma in '{}' may be a decimal mark or may group thousands; use "
                    "a decimal point",
                    line, cell));
  }
  return replace_all(cell, ",", ".");
}

}  // namespace

void ScanPoints::multiply_by(const ScanPoints& other) {
  limit_points(static_cast<double>(values.size()) * static_cast<double>(other.values.size()));
  for (const auto& key : other.keys) {
    if (std::ranges::count(keys, key) > 0) throw InputError(fmt::format("{} is varied twice", key));
    keys.push_back(key);
  }
  std::vector<std::vector<std::string>> product;
  for (const auto& own : values) {
    for (const auto& more : other.values) {
      auto& point = product.emplace_back(own);
      point.insert(point.end(), more.begin(), more.end());
    }
  }
  values = std::move(product);
}

ScanPoints parse_vary(const std::string& argument) {
  const auto [key, list] = split_assignment(decode_text(argument));
  ScanPoints points{{key}, {}};
  for (const std::string& item : split_list(list)) {
    if (item.empty()) throw InputError(fmt::format("--vary {}: a value is empty", key));
    for (const std::string& value : expand_range(item)) points.values.push_back({value});
    limit_points(static_cast<double>(points.values.size()));
  }
  if (points.values.empty()) throw InputError(fmt::format("--vary {}: no values are given", key));
  return points;
}

ScanPoints parse_point_table(const std::string& text) {
  static const std::regex kHeading(R"(([a-z]+\.[^ ,;\t(\[]+)\s*(?:[(\[](.+)[)\]])?)");
  const auto is_header = [](const SheetRow& row) {
    return std::ranges::all_of(row.cells, [](const std::string& cell) {
      return cell.size() < 300 && std::regex_match(cell, kHeading);
    });
  };
  for (const char delimiter : {'\t', ';', ','}) {
    const auto rows = split_sheet(text, delimiter);
    const auto header = std::ranges::find_if(rows, is_header);
    if (header == rows.end()) continue;
    ScanPoints points{{}, {}};
    std::vector<std::string> units;
    for (const std::string& cell : header->cells) {
      std::smatch parts;
      std::regex_match(cell, parts, kHeading);
      points.keys.push_back(parts[1]);
      units.push_back(parts[2]);
    }
    limit_points(static_cast<double>(rows.end() - header - 1));
    for (auto row = header + 1; row != rows.end(); ++row) {
      if (row->cells.size() != units.size() || std::ranges::count(row->cells, "") > 0) {
        throw InputError(fmt::format("line {}: expected a value for each of the {} keys", row->line,
                                     units.size()));
      }
      auto& point = points.values.emplace_back();
      for (std::size_t i = 0; i < units.size(); ++i) {
        const std::string value = with_decimal_point(row->cells[i], row->line);
        point.push_back(parse_number(value) && !units[i].empty() ? value + " " + units[i] : value);
      }
    }
    if (points.values.empty()) throw InputError("the table has a header but no points");
    return points;
  }
  throw InputError(
      "the table needs a header of deck keys, such as: laser.drive.a0, laser.drive.focus (um)");
}

}  // namespace dualwake
