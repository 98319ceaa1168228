#pragma once

// Attributes, units and values of openPMD records.

#include <array>
#include <complex>
#include <optional>
#include <string>
#include <vector>

#include "core/io/hdf5.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"

namespace dualwake::openpmd {

/// Powers of length, mass, time, current, temperature, amount and luminous intensity.
using Powers = std::array<double, 7>;
inline constexpr Powers kNoUnit{};
inline constexpr Powers kMetre{1};
inline constexpr Powers kKilogram{0, 1};
inline constexpr Powers kSecond{0, 0, 1};
inline constexpr Powers kCoulomb{0, 0, 1, 1};
inline constexpr Powers kMomentum{1, 1, -1};
inline constexpr Powers kVoltPerMetre{1, 1, -3, -1};

/// Such as "m kg s^-1".
std::string unit_name(const Powers& powers);

/// A group or dataset, with its path for messages. An attribute that is there but has the wrong
/// type or length is refused.
class Object : h5::Node {
 public:
  Object(h5::Node node, std::string path) : Node(std::move(node)), path_(std::move(path)) {}

  using Node::children, Node::has, Node::is_dataset;
  using Node::complex_numbers, Node::has_attribute, Node::is_text;

  [[nodiscard]] std::string name() const { return path_.substr(path_.rfind('/') + 1); }
  [[nodiscard]] Object open(const std::string& relative_path) const;

  [[nodiscard]] std::vector<std::string> texts(const std::string& name) const;
  [[nodiscard]] std::optional<std::string> text(const std::string& name) const;
  [[nodiscard]] std::vector<double> numbers(const std::string& name) const;
  [[nodiscard]] std::optional<double> number(const std::string& name) const;

  /// Zero also where a writer left unitDimension unset, as openPMD-api then writes zeros.
  [[nodiscard]] Powers dimension() const;
  /// Refuses a record that states another dimension.
  void expect_dimension(const Powers& expected) const;

  /// Whether it has values, in full or as a constant, rather than components.
  [[nodiscard]] bool is_component() const { return is_dataset() || has_attribute("value"); }
  [[nodiscard]] h5::Shape shape() const;
  [[nodiscard]] std::optional<double> unit() const;
  /// The values as stored, as double or std::complex<double>. A constant is one value.
  template <class T>
  [[nodiscard]] std::vector<T> values() const;

  template <class... Values>
  [[noreturn]] void refuse(fmt::format_string<Values...> cause, Values&&... values) const {
    throw InputError((path_.empty() ? "" : path_ + ": ") +
                     fmt::format(cause, std::forward<Values>(values)...));
  }

 private:
  template <class T>
  std::optional<T> only(const std::string& name, const std::vector<T>& all) const {
    if (all.size() != 1) refuse("{} has {} values, not one", name, all.size());
    return all[0];
  }

  std::string path_;
};

}  // namespace dualwake::openpmd
