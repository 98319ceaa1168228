#include "tools/scan/points.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/deck/quantity.hpp"
#include "core/io/text_file.hpp"
#include "core/parse/document.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"

namespace dualwake {
namespace {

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

ScanPoints::Rows product_of(const ScanPoints::Rows& outer, const ScanPoints::Rows& inner) {
  ScanPoints::Rows product;
  for (const auto& own : outer) {
    for (const auto& more : inner) {
      auto& row = product.emplace_back(own);
      row.insert(row.end(), more.begin(), more.end());
    }
  }
  return product;
}

}  // namespace

void limit_points(double count) {
  if (count > kMaxScanPoints)
    throw InputError(
        fmt::format("the scan has {:.0f} points, and the limit is {}", count, kMaxScanPoints));
}

void ScanPoints::multiply_by(const ScanPoints& other) {
  limit_points(static_cast<double>(values.size()) * static_cast<double>(other.values.size()));
  for (const auto& key : other.keys) {
    if (std::ranges::count(keys, key) > 0) throw InputError(fmt::format("{} is varied twice", key));
    keys.push_back(key);
  }
  label_values.resize(values.size());
  auto other_labels = other.label_values;
  other_labels.resize(other.values.size());
  label_values = product_of(label_values, other_labels);
  values = product_of(values, other.values);
  labels.insert(labels.end(), other.labels.begin(), other.labels.end());
  readings.insert(readings.end(), other.readings.begin(), other.readings.end());
  warnings.insert(warnings.end(), other.warnings.begin(), other.warnings.end());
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

}  // namespace dualwake
