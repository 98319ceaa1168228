#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>

#include "core/deck/deck.hpp"

namespace dualwake {

inline double gamma_of(const Vector3& u) {
  return std::sqrt(1 + u[0] * u[0] + u[1] * u[1] + u[2] * u[2]);
}

/// gamma - 1, without losing it to rounding when it is small.
inline double kinetic_of(const Vector3& u) {
  return (u[0] * u[0] + u[1] * u[1] + u[2] * u[2]) / (1 + gamma_of(u));
}

/// A particle at step n: its position then, its momentum and works half a step before.
struct ParticleView {
  std::uint64_t id = 0;
  Vector3 position{}, momentum{};
  double weight = 0, charge = 0;

  /// An entry of a wide column of the species' ParticleSchema.
  [[nodiscard]] double wide(int column) const { return first_wide[column * wide_stride]; }

  const double* first_wide = nullptr;
  std::ptrdiff_t wide_stride = 0;
};

}  // namespace dualwake
