#include "core/input/openpmd/record.hpp"

#include <algorithm>
#include <cmath>

#include "core/support/spelling.hpp"

namespace dualwake::openpmd {

std::string unit_name(const Powers& powers) {
  constexpr std::array kSymbols{"m", "kg", "s", "A", "K", "mol", "cd"};
  if (powers == kCoulomb) return "C";
  if (powers == kVoltPerMetre) return "V/m";
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < powers.size(); ++i) {
    if (powers[i] == 0) continue;
    parts.push_back(powers[i] == 1 ? kSymbols[i] : fmt::format("{}^{:g}", kSymbols[i], powers[i]));
  }
  return parts.empty() ? "no unit" : fmt::format("{}", fmt::join(parts, " "));
}

Object Object::open(const std::string& relative_path) const {
  Object found(Node::open("."), path_);
  for (const std::string& step : words_of(relative_path, "/")) {
    if (step == ".") continue;
    if (!found.has(step)) {
      const auto names = found.children();
      found.refuse("it holds no '{}'{}", excerpt(step),
                   names.empty() ? "" : suggestion(step, names));
    }
    found = Object(found.Node::open(step), fmt::format("{}/{}", found.path_, step));
  }
  return found;
}

std::vector<std::string> Object::texts(const std::string& name) const {
  if (!has_attribute(name)) refuse("the attribute {} is missing", name);
  if (!is_text(name)) refuse("the attribute {} is not text", name);
  std::vector<std::string> texts;
  // Fortran pads with spaces.
  for (const std::string& text : Node::texts(name)) texts.emplace_back(trim(text));
  return texts;
}

std::optional<std::string> Object::text(const std::string& name) const {
  return has_attribute(name) ? only(name, texts(name)) : std::nullopt;
}

std::vector<double> Object::numbers(const std::string& name) const {
  if (!has_attribute(name)) refuse("the attribute {} is missing", name);
  if (is_text(name)) refuse("the attribute {} is text, not a number", name);
  auto values = Node::numbers(name);
  if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); })) {
    refuse("the attribute {} is not finite", name);
  }
  return values;
}

std::optional<double> Object::number(const std::string& name) const {
  return has_attribute(name) ? only(name, numbers(name)) : std::nullopt;
}

Powers Object::dimension() const {
  Powers powers{};
  if (!has_attribute("unitDimension")) return powers;
  const auto values = numbers("unitDimension");
  if (values.size() != powers.size()) {
    refuse("unitDimension has {} values, not 7", values.size());
  }
  std::ranges::copy(values, powers.begin());
  return powers;
}

void Object::expect_dimension(const Powers& expected) const {
  const Powers found = dimension();
  if (found == expected || found == kNoUnit) return;
  refuse("unitDimension says {}, where {} is needed; convert the record", unit_name(found),
         unit_name(expected));
}

h5::Shape Object::shape() const {
  if (!is_component()) {
    refuse("a scalar record is needed, but this has the components [{}]",
           fmt::join(children(), ", "));
  }
  constexpr double kMaxValues = 200'000'000;
  const h5::Shape stored = is_dataset() ? Node::shape() : h5::Shape{};
  const auto sizes =
      is_dataset() ? std::vector<double>(stored.begin(), stored.end()) : numbers("shape");
  h5::Shape shape;
  double volume = 1;
  for (const double size : sizes) {
    volume *= std::max(size, 1.0);
    if (size < 0) refuse("shape is negative");
    if (volume > kMaxValues) {
      refuse("its shape ({:.0f}) exceeds the limit of {:.0f} values; thin it out",
             fmt::join(sizes, ", "), kMaxValues);
    }
    shape.push_back(static_cast<hsize_t>(size));
  }
  return shape;
}

std::optional<double> Object::unit() const {
  const auto unit = number("unitSI");
  if (unit == 0.0) refuse("unitSI is 0; set it to the factor that gives SI units");
  return unit;
}

template <class T>
std::vector<T> Object::values() const {
  constexpr bool kIsReal = std::is_same_v<T, double>;
  if (!is_dataset() && is_component()) {
    if constexpr (kIsReal)
      return {Node::number("value")};
    else
      return {complex_numbers("value").at(0)};
  }
  const h5::Shape count = shape();
  if (kIsReal && is_complex()) refuse("it is complex, and real values are needed");
  try {
    if (kIsReal || is_complex()) return read<T>(h5::Shape(count.size(), 0), count);
    const auto real = read<double>();
    return {real.begin(), real.end()};
  } catch (const RunError&) {
    const std::string filter = missing_filter();
    if (filter.empty()) refuse("its values are damaged, or are not numbers of the expected kind");
    refuse(
        "it is compressed with the filter {}, which this HDF5 library lacks; write it with gzip or "
        "without compression (docs/guide/inputs.md converts a file with h5py), or name the "
        "filter's "
        "folder in HDF5_PLUGIN_PATH",
        filter);
  }
}
template std::vector<double> Object::values() const;
template std::vector<std::complex<double>> Object::values() const;

}  // namespace dualwake::openpmd
