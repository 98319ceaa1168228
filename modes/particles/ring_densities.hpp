#pragma once

#include <vector>

#include "modes/fields/fields.hpp"

namespace dualwake {

/// Turns summed deposits, which are charges per ring and charges moved in a step, into rho and J.
/// Every operation keeps the continuity equation.
///
/// What falls below the axis is folded back: with its sign for m = 0, and with the opposite sign
/// for m > 0, whose density must vanish there (for m = 1, see dipole_fold). What falls beyond a
/// conducting wall returns as its image. Folding overfills the first ring of m = 0, so every ring
/// passes a small share of its charge outward, chosen to make a uniform plasma exactly uniform.
template <class T>
class RingDensities {
 public:
  RingDensities(const Deck& deck, const Layout& layout, double dt);

  void finish_charge(Slab<T>& charge, Range cells) const;
  void finish_current(Slab<T>& current, Range cells) const;

 private:
  void compensate(T* values, bool on_faces) const;
  /// Folds and compensates.
  void fold_rings(T* rings, T fold) const;
  /// Folds, corrects and scales the charge in rings, or its flux along z.
  void finish_rings(T* rings, int plane, T factor) const;
  void finish_radial_flux(T* faces, T* azimuthal, int plane) const;

  Layout layout_;
  int rows_;  ///< that a deposit can reach
  double dt_;
  T compensation_;
  std::vector<T> axis_folds_;  ///< by plane
  std::vector<T> passed_on_;
  std::vector<T> inverse_volume_, inverse_area_;
  std::vector<T> turning_factors_;  ///< [mode - 1][row]
};

}  // namespace dualwake
