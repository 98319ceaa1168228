#pragma once

#include <vector>

#include "core/grid/slab.hpp"

namespace dualwake {

/// Where a component lies. Index i means the centre of cell i, or its lower face; likewise rows.
struct Stagger {
  bool z_face, r_face;
};

/// Of E and J.
constexpr Stagger electric_stagger(int component) {
  return {component == kZ, component == kR};
}

constexpr Stagger magnetic_stagger(int component) {
  return {component != kZ, component != kR};
}

/// Points of the Lagrange interpolation that brings values from z faces to cell centres. The
/// laser's E and v x B nearly cancel, so it must be as accurate as the dual stencils.
inline constexpr int kCentringPoints = 12;
/// Cells beyond its tile whose centred fields a particle can gather.
inline constexpr int kGatherMargin = 2;
/// The cells that those take, with the compensation of the shape: on centres, and on z faces.
inline constexpr int kCentredReach = kGatherMargin + 1;
inline constexpr int kGatherReach = kCentredReach + kCentringPoints / 2;

/// (1/r) d(r F_r)/dr + (1/r) dF_theta/dtheta at the centre of a row, for a field staggered like E.
template <class T>
double transverse_divergence(const Slab<T>& field, int harmonic, std::int64_t z, int row,
                             const Layout& layout) {
  const Harmonics harmonics = layout.harmonics();
  const RadialStencil stencil = layout.radial().stencil(row + 0.5);
  const T* radial = field.rows(harmonics.at(kR, harmonic), z);
  const double azimuthal = field.rows(harmonics.at(kTheta, harmonics.partner(harmonic)), z)[row];
  return (stencil.outer * radial[row + 1] - stencil.inner * radial[row] +
          stencil.turning * harmonics.signed_mode(harmonic) * azimuthal) /
         stencil.radius;
}

enum class Law { kAmpere, kFaraday };

/// The terms of the curl that the radial absorber stretches, by the component that they belong to.
/// A slope is d/dr, and a turning is what 1/r multiplies.
enum AbsorberTerm { kTurningOfR, kSlopeOfTheta, kSlopeOfZ, kTurningOfZ, kAbsorberTerms };

constexpr Component component_of(AbsorberTerm term) {
  if (term == kTurningOfR) return kR;
  return term == kSlopeOfTheta ? kTheta : kZ;
}

/// The fields at step n.
template <class Real>
struct Fields {
  explicit Fields(const Layout& layout)
      : harmonics(layout.harmonics()),
        e(harmonics.of_vector(), layout.stride()),
        b(harmonics.of_vector(), layout.stride()),
        b_mean(harmonics.of_vector(), layout.stride()),
        absorber(layout.grid().open_r ? 2 * kAbsorberTerms * harmonics.count() : 0, kAbsorberRows),
        current(harmonics.of_vector(), layout.stride()) {}

  /// What must survive from one step to the next.
  std::vector<Slab<Real>*> state() { return {&e, &b, &b_mean, &absorber}; }

  /// Where `absorber` keeps the memory of one term.
  [[nodiscard]] int memory_at(Law law, AbsorberTerm term, int harmonic) const {
    return harmonics.at((law == Law::kAmpere ? 0 : kAbsorberTerms) + term, harmonic);
  }

  Harmonics harmonics;
  Slab<Real> e;         ///< at n
  Slab<Real> b;         ///< at n + 1/2
  Slab<Real> b_mean;    ///< the mean of n - 1/2 and n + 1/2
  Slab<Real> absorber;  ///< the memory of the radial absorber
  Slab<Real> current;   ///< at n - 1/2, before filtering
};

}  // namespace dualwake
