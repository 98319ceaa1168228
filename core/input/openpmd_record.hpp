#pragma once

// Attributes, units and values of openPMD records.

#include <array>
#include <complex>
#include <optional>
#include <string>
#include <vector>

#include "core/io/hdf5.hpp"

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
class Object {
 public:
  Object(h5::Node node, std::string path) : node_(std::move(node)), path_(std::move(path)) {}

  [[nodiscard]] const h5::Node& node() const { return node_; }
  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::string name() const { return path_.substr(path_.rfind('/') + 1); }
  [[nodiscard]] std::vector<std::string> children() const;
  [[nodiscard]] bool has(const std::string& child) const;
  [[nodiscard]] Object open(const std::string& relative_path) const;

  [[nodiscard]] bool has_attribute(const std::string& name) const;
  [[nodiscard]] std::vector<std::string> texts(const std::string& name) const;
  [[nodiscard]] std::optional<std::string> text(const std::string& name) const;
  [[nodiscard]] std::vector<double> numbers(const std::string& name) const;
  [[nodiscard]] std::optional<double> number(const std::string& name) const;

  /// Zero also where a writer left unitDimension unset, as openPMD-api then writes zeros.
  [[nodiscard]] Powers dimension() const;
  /// Refuses a record that states another dimension.
  void expect_dimension(const Powers& expected) const;

  /// Whether it has values, in full or as a constant, rather than components.
  [[nodiscard]] bool is_component() const;
  [[nodiscard]] h5::Shape shape() const;
  [[nodiscard]] std::optional<double> unit() const;
  /// The values as stored; a constant is one value.
  [[nodiscard]] std::vector<double> real_values() const;
  [[nodiscard]] std::vector<std::complex<double>> complex_values() const;

  [[noreturn]] void refuse(const std::string& cause) const;

 private:
  template <class T>
  [[nodiscard]] std::vector<T> read_dataset() const;

  h5::Node node_;
  std::string path_;
};

}  // namespace dualwake::openpmd
