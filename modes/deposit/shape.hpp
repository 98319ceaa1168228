#pragma once

#include <array>
#include <cmath>

namespace dualwake {

/// A B-spline's weights on the cell centres from `first` on, for a position in cells.
struct ShapeWeights {
  int first = 0;
  std::array<double, 4> weights{};

  ShapeWeights(int order, double position) {
    const double shifted = position - order / 2.0;
    first = static_cast<int>(std::floor(shifted));
    const double t = shifted - first;
    const double s = 1 - t;
    if (order == 1) {
      weights = {s, t};
    } else if (order == 2) {
      weights = {s * s / 2, 0.5 + s * t, t * t / 2};
    } else {
      weights = {s * s * s / 6, 2.0 / 3 - t * t * (1 - t / 2), 2.0 / 3 - s * s * (1 - s / 2),
                 t * t * t / 6};
    }
  }

  [[nodiscard]] double at(int row) const {
    return row >= first && row < first + 4 ? weights[row - first] : 0;
  }
};

/// The shape along r, with the taps (-c, 1 + 2 c, -c) of its compensation.
struct RadialShape {
  int order = 0;
  double compensation = 0;

  /// The weight on a row of a particle at a place r.
  [[nodiscard]] double at(int row, double r) const {
    const ShapeWeights plain(order, r);
    return plain.at(row) +
           compensation * (2 * plain.at(row) - plain.at(row - 1) - plain.at(row + 1));
  }
  /// The same with what falls below the axis folded back.
  [[nodiscard]] double folded(int row, double r) const { return at(row, r) + at(-1 - row, r); }
};

}  // namespace dualwake
