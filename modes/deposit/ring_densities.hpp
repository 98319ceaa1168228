#pragma once

#include <array>
#include <functional>
#include <vector>

#include "core/grid/tile_sums.hpp"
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

  /// Both spoil the sums, and leave out rows that no deposit can reach.
  void finish_charge(Slices<T> sums, Slices<T> charge) const;
  void finish_current(Slices<T> sums, Slices<T> current) const;

 private:
  /// What follows the folds: row j becomes the sum of diagonals[k][j] times row j + k - below.
  struct Band {
    /// Of a linear operation on values in rows 0 to count - 1.
    Band(int count, const std::function<void(std::vector<double>&)>& operation);
    Band() = default;

    int below = 0;
    std::vector<std::vector<T>> diagonals;
  };

  void fold_rings(T* rings, T fold) const;
  /// Returns the flux that the fold sends through the axis.
  T fold_faces(T* faces, T fold) const;
  void apply(const Band& band, T sign, const T* source, T* target, int slices) const;

  Layout layout_;
  int rows_;                   ///< that a deposit can reach
  std::vector<T> axis_folds_;  ///< by harmonic
  /// For m = 0 and for the others; J_theta has one for each mode.
  std::array<Band, 2> charge_, axial_, radial_;
  std::vector<Band> azimuthal_;
};

}  // namespace dualwake
