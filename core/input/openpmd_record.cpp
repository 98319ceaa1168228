#include "core/input/openpmd_record.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/support/errors.hpp"
#include "core/support/text.hpp"

namespace dualwake::openpmd {
namespace {

constexpr double kMaxValues = 200'000'000;

}  // namespace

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

void Object::refuse(const std::string& cause) const {
  throw InputError(path_.empty() ? cause : path_ + ": " + cause);
}

std::vector<std::string> Object::children() const {
  return node_.is_dataset() ? std::vector<std::string>{} : node_.children();
}

bool Object::has(const std::string& child) const {
  return !node_.is_dataset() && node_.has(child);
}

Object Object::open(const std::string& relative_path) const {
  Object found(node_.open("."), path_);
  for (const std::string& step : split(relative_path, '/')) {
    if (step.empty() || step == ".") continue;
    if (!found.has(step)) {
      const auto names = found.children();
      found.refuse(fmt::format("it holds no '{}'{}", excerpt(step),
                               names.empty() ? "" : suggestion(step, names)));
    }
    found = Object(found.node_.open(step), fmt::format("{}/{}", found.path_, step));
  }
  return found;
}

bool Object::has_attribute(const std::string& name) const {
  return node_.has_attribute(name);
}

std::vector<std::string> Object::texts(const std::string& name) const {
  if (!has_attribute(name)) refuse(fmt::format("the attribute {} is missing", name));
  if (!node_.is_text(name)) refuse(fmt::format("the attribute {} is not text", name));
  std::vector<std::string> texts;
  // Fortran pads with spaces.
  for (const std::string& text : node_.texts(name)) texts.emplace_back(trim(text));
  return texts;
}

std::optional<std::string> Object::text(const std::string& name) const {
  if (!has_attribute(name)) return {};
  const auto all = texts(name);
  if (all.size() != 1) refuse(fmt::format("{} has {} values, not one", name, all.size()));
  return all[0];
}

std::vector<double> Object::numbers(const std::string& name) const {
  if (!has_attribute(name)) refuse(fmt::format("the attribute {} is missing", name));
  if (node_.is_text(name)) refuse(fmt::format("the attribute {} is text, not a number", name));
  auto values = node_.numbers(name);
  if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); })) {
    refuse(fmt::format("the attribute {} is not finite", name));
  }
  return values;
}

std::optional<double> Object::number(const std::string& name) const {
  if (!has_attribute(name)) return {};
  const auto all = numbers(name);
  if (all.size() != 1) refuse(fmt::format("{} has {} values, not one", name, all.size()));
  return all[0];
}

Powers Object::dimension() const {
  Powers powers{};
  if (!has_attribute("unitDimension")) return powers;
  const auto values = numbers("unitDimension");
  if (values.size() != powers.size()) {
    refuse(fmt::format("unitDimension has {} values, not 7", values.size()));
  }
  std::ranges::copy(values, powers.begin());
  return powers;
}

void Object::expect_dimension(const Powers& expected) const {
  const Powers found = dimension();
  if (found == expected || found == kNoUnit) return;
  refuse(fmt::format("unitDimension says {}, where {} is needed; convert the record",
                     unit_name(found), unit_name(expected)));
}

bool Object::is_component() const {
  return node_.is_dataset() || has_attribute("value");
}

h5::Shape Object::shape() const {
  if (!is_component()) {
    refuse(fmt::format("a scalar record is needed, but this has the components [{}]",
                       fmt::join(children(), ", ")));
  }
  std::vector<double> sizes;
  if (node_.is_dataset()) {
    for (const auto size : node_.shape()) sizes.push_back(static_cast<double>(size));
  } else {
    sizes = numbers("shape");
  }
  h5::Shape shape;
  double volume = 1;
  for (const double size : sizes) {
    volume *= std::max(size, 1.0);
    if (size < 0) refuse("shape is negative");
    if (volume > kMaxValues) {
      refuse(fmt::format("its shape ({:.0f}) exceeds the limit of {:.0f} values; thin it out",
                         fmt::join(sizes, ", "), kMaxValues));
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
std::vector<T> Object::read_dataset() const {
  const h5::Shape count = shape();
  try {
    return node_.read<T>(h5::Shape(count.size(), 0), count);
  } catch (const RunError&) {
    const std::string filter = node_.missing_filter();
    if (filter.empty()) refuse("its values are damaged, or are not numbers of the expected kind");
    refuse(fmt::format(
        "it is compressed with the filter {}, which this HDF5 library lacks; write it with gzip or "
        "without compression (docs/inputs.md converts a file with h5py), or name the filter's "
        "folder in HDF5_PLUGIN_PATH",
        filter));
  }
}

std::vector<double> Object::real_values() const {
  if (!node_.is_dataset() && is_component()) return {node_.number("value")};
  if (node_.is_dataset() && node_.is_complex()) refuse("it is complex, and real values are needed");
  return read_dataset<double>();
}

std::vector<std::complex<double>> Object::complex_values() const {
  if (!node_.is_dataset() && is_component()) return {node_.complex_numbers("value").at(0)};
  if (node_.is_dataset() && node_.is_complex()) return read_dataset<std::complex<double>>();
  const auto real = read_dataset<double>();
  return {real.begin(), real.end()};
}

}  // namespace dualwake::openpmd
