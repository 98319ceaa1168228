#pragma once

#include <array>

#include "modes/physics/scalar.hpp"

namespace dualwake {

/// A B-spline's weights on the cell centres from `first` on, for a position in cells.
struct ShapeWeights {
  int first = 0;
  std::array<double, 4> weights{};

  ShapeWeights(int order, double position) {
    order == 1 ? fill<1>(position) : order == 2 ? fill<2>(position) : fill<3>(position);
  }

  [[nodiscard]] double at(int row) const {
    return row >= first && row < first + 4 ? weights[row - first] : 0;
  }

 private:
  template <int kOrder>
  void fill(double position) {
    constexpr int kBelow = kOrder / 2;
    const auto spline = physics::spline_at<kOrder>(position - kBelow);
    first = static_cast<int>(spline.anchor);
    std::ranges::copy(spline.weights, weights.begin());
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
