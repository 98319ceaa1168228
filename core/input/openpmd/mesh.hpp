#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "core/input/openpmd/series.hpp"

namespace dualwake::openpmd {

/// In m, or in s for t. An axis that a mesh does not have is one point at 0.
struct Axis {
  std::string label;
  double first = 0, spacing = 0;
  std::size_t size = 1, stride = 0;

  [[nodiscard]] double at(std::size_t i) const { return first + spacing * static_cast<double>(i); }
  [[nodiscard]] double last() const { return at(size - 1); }
  [[nodiscard]] std::vector<double> points() const;
};

/// Where the values of a scalar mesh lie. Strides are zero for a constant one.
struct MeshLayout {
  std::string geometry;
  std::vector<Axis> axes;
  /// Of thetaMode: F0, C1, S1, ... in F0 + sum (Cm cos m theta + sine_sign Sm sin m theta).
  Axis harmonics;
  double sine_sign = 1;

  [[nodiscard]] Axis axis(const std::string& label) const;
  /// Whether it has more than one point along no other axis than these.
  [[nodiscard]] bool spans_only(const std::vector<std::string>& labels) const;
  [[nodiscard]] std::string labels() const;
};

/// Notes the geometry and the axes in `series`.
MeshLayout read_layout(const Object& mesh, Series& series);

/// The values times their unitSI. Refuses any that is not finite.
template <class T>
std::vector<T> si_values(const Object& mesh) {
  std::vector<T> values = mesh.values<T>();
  const double unit = mesh.unit().value_or(1);
  for (T& value : values) {
    value *= unit;
    if (!std::isfinite(std::norm(value))) mesh.refuse("it holds values that are not finite");
  }
  return values;
}

/// Refuses an axis that is too long or too fine to be in SI units.
void check_scale(const Object& mesh, const Axis& axis, double longest, double finest);

}  // namespace dualwake::openpmd
