#pragma once

#include <complex>
#include <span>

#include "core/deck/deck.hpp"
#include "core/input/openpmd/mesh.hpp"

namespace dualwake::openpmd {

/// An envelope over x and y, at the times of one axis.
struct CartesianEnvelope {
  std::span<const std::complex<double>> values;
  Axis x, y;
  std::vector<std::size_t> slices;  ///< where each time starts in `values`

  /// Sets the rings, the harmonics about x = y = 0, and the share that they leave out.
  void split_into(SampledEnvelope& envelope) const;
  /// The largest field on the sides of the grid, over the largest of all.
  [[nodiscard]] double edge_over_peak() const;
};

}  // namespace dualwake::openpmd
