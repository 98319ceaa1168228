#pragma once

#include <algorithm>
#include <cmath>

#include "core/support/constants.hpp"

namespace dualwake {

/// Where the rows lie. A distance from the axis counts in heights of the first row, and a place in
/// rows. The two are equal out to `fine`. Beyond that, rows start to grow without a kink, and far
/// out each is a fixed amount higher than the last. Both directions take roots alone, which all
/// processors round alike.
struct RowMap {
  /// The treatment of the axis needs this many even rows.
  static constexpr double kLeastFine = 4;
  /// The largest share by which a row may be higher than the one before it.
  static constexpr double kMostGrowth = 0.15;

  /// The map with which `rows` reach a distance of `edge`, which must be more.
  static RowMap reaching(double edge, double rows, double fine) {
    const double ratio = (edge - fine) / (rows - fine);
    return {fine, std::sqrt(square(square(ratio)) - 1) / (edge - fine)};
  }

  [[nodiscard]] constexpr bool is_uniform() const { return stretch == 0; }

  /// The inverse of physics::row_at.
  [[nodiscard]] double distance(double place) const {
    if (is_uniform() || place <= fine) return place;
    const double bend = square(stretch * (place - fine));
    return fine + (place - fine) * std::sqrt((bend + std::sqrt(square(bend) + 4)) / 2);
  }

  /// The largest share by which one of so many rows is higher than the one before it.
  [[nodiscard]] double growth(int rows) const {
    double largest = 0;
    for (int j = 1; j < rows; ++j) {
      largest =
          std::max(largest, (distance(j + 1) - distance(j)) / (distance(j) - distance(j - 1)) - 1);
    }
    return largest;
  }

  double fine = 0, stretch = 0;
};

}  // namespace dualwake
