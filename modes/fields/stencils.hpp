#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/deck/deck.hpp"

namespace dualwake {

/// A staggered derivative along z: sum_j c[j] (f[i + j + 1/2] - f[i - j - 1/2]), j from 0.
struct Derivative {
  std::vector<double> c;

  /// [k], which stands for k in Fourier space.
  [[nodiscard]] double symbol(double k) const;
  /// The derivative half way between f(0) and f(1).
  template <class Function>
  [[nodiscard]] double apply(const Function& f) const {
    double sum = 0;
    for (int j = 0; j < std::ssize(c); ++j) sum += c[j] * (1.0 * f(1 + j) - f(-j));
    return sum;
  }
};

/// A symmetric filter along z: taps[0] f[i] + sum_j taps[j] (f[i + j] + f[i - j]), j from 1.
struct SymmetricFilter {
  std::vector<double> taps{1.0};

  [[nodiscard]] double symbol(double k) const;
  [[nodiscard]] int reach() const { return static_cast<int>(taps.size()) - 1; }
  /// The filtered f(0).
  template <class Function>
  [[nodiscard]] double apply(const Function& f) const {
    double sum = taps[0] * f(0);
    for (int j = 1; j <= reach(); ++j) sum += taps[j] * (1.0 * f(j) + f(-j));
    return sum;
  }
};

/// P: a wide derivative is this filter on the two-point one.
SymmetricFilter ratio_to_two_points(const Derivative& derivative);

/// The operators along z for one time step.
struct Stencils {
  Derivative on_e;  ///< in Faraday's law
  Derivative on_b;  ///< in Ampere's and Gauss's laws
  /// G, for J_z. With P = [k]_B / [k]_2, P G goes on J_r, J_theta and rho: that turns the two-point
  /// continuity equation of the deposit into the one that Gauss's law needs.
  SymmetricFilter along;
  SymmetricFilter across;  ///< P G

  /// Fits the dual stencils, or gives Yee's for one coefficient. G includes the compensation
  /// of the shape, as in Numerics.
  Stencils(int coefficients, double dt, Filter filter, double compensation = 0);
  Stencils() = default;

  /// [k]_E [k]_B, the square of [omega] for light along z.
  [[nodiscard]] double dispersion(double k) const { return on_e.symbol(k) * on_b.symbol(k); }
  /// The largest [k]_E [k]_B; infinite if a symbol is not positive, which no step cures.
  [[nodiscard]] double largest_dispersion() const;
};

/// Lagrange weights for the point at `fraction` between the middle two of `points` (even) samples.
std::vector<double> interpolation_weights(int points, double fraction);

/// The cubic through the four nearest of sample(0) ... sample(last); zero beyond those.
template <class Sample>
auto interpolate_cubic(double place, int last, const Sample& sample) {
  decltype(sample(0)) value = 0;
  if (place > last) return value;
  const int start = std::clamp(static_cast<int>(std::floor(place)) - 1, 0, last - 3);
  const auto weights = interpolation_weights(4, place - start - 1);
  for (int j = 0; j < 4; ++j) value += weights[j] * sample(start + j);
  return value;
}

}  // namespace dualwake
