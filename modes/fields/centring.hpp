#pragma once

#include <vector>

#include "modes/fields/fields.hpp"
#include "modes/fields/stencils.hpp"

namespace dualwake {

/// The values at the centres of the box's rows, from a slice that starts with its ghost rows.
inline std::vector<double> centred_rows(const double* slice, Stagger stagger, int nr) {
  static const auto weights = interpolation_weights(4, 0.5);
  const double* rows = slice + kGhostRows;
  std::vector<double> centred(rows, rows + nr);
  for (int j = 0; stagger.r_face && j < nr; ++j)
    centred[j] = weights[0] * (rows[j - 1] + rows[j + 2]) + weights[1] * (rows[j] + rows[j + 1]);
  return centred;
}

/// Lagrange interpolation to any z in a rank's cells, within the narrowest halo.
struct AxialSample {
  static constexpr int kPoints = 2 * kCentredReach;

  AxialSample(double z, bool on_faces)
      : place(on_faces ? z : z - 0.5),
        first(static_cast<std::int64_t>(std::floor(place)) + 1 - kPoints / 2),
        weights(interpolation_weights(kPoints, place - std::floor(place))) {}

  /// Adds `factor` times the interpolated slice of a harmonic to `sum`.
  template <class T>
  void add(const Slab<T>& slab, int harmonic, double factor, double* sum) const {
    for (int k = 0; k < kPoints; ++k) {
      const double weight = factor * weights[k];
      const T* values = slab.slice(harmonic, first + k);
      for (int j = 0, count = weight == 0 ? 0 : slab.stride(); j < count; ++j)
        sum[j] += weight * values[j];
    }
  }

  double place;
  std::int64_t first;
  std::vector<double> weights;
};

}  // namespace dualwake
