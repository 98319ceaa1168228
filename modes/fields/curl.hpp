#pragma once

// What the vector kernels need to advance E or B by a step.

#include <array>
#include <vector>

#include "modes/fields/ghost_rows.hpp"

namespace dualwake {

/// One stretched coordinate of the radial absorber. A term T of the curl becomes T + psi, with
/// psi <- decay psi + gain T.
template <class Real>
struct Stretch {
  std::array<Real, kAbsorberRows> decay{}, gain{};
};

/// F += step (curl G - J). Ampere's and Faraday's laws differ only in these values.
template <class Real>
struct CurlOperator {
  int shift = 0;  ///< 1 if G's derivatives lie between index i and i + 1, 0 if between i - 1 and i
  int stride = 0;
  Real step = 0;
  std::vector<Real> ratio, filter;  ///< P and G, with the centre tap halved
  int lanes = 0;                    ///< beyond these, no row is advanced
  int current_lanes = 0;            ///< beyond these, J is zero

  // By position in a slice.
  AlignedVector<Real> live;                            ///< 1 for the rows that are advanced, else 0
  AlignedVector<Real> inverse_r_of_r, inverse_r_of_z;  ///< where F_r and F_z lie
  AlignedVector<Real> inverse_height;                  ///< where F_theta and F_z lie
  AlignedVector<Real> outer, inner;              ///< (1/r) d(r G_theta)/dr = outer G+ - inner G-
  std::vector<AlignedVector<Real>> axial_steps;  ///< by mode: the step over the inertia of F_z

  /// Where the absorber's rows of F_r, and of F_theta and F_z, start in a slice.
  int absorber_start_r = 0, absorber_start_z = 0;
  Stretch<Real> radius_of_r, slope, radius_of_z;
};

/// One harmonic of neighbouring columns. Pointers are to their first slice, by component.
template <class Real>
struct CurlTask {
  // What a component's curl differentiates along z, theta and r, where it has such a term.
  [[nodiscard]] const Real* along_z(int component) const {
    return source[component == kR ? kTheta : kR];
  }
  [[nodiscard]] const Real* along_theta(int component) const {
    return partner[component == kR ? kZ : kR];
  }
  [[nodiscard]] const Real* along_r(int component) const {
    return source[component == kZ ? kTheta : kZ];
  }

  std::array<Real*, 3> target{};
  std::array<Real*, 3> mean{};  ///< gets the mean of the old and new target; may be null
  std::array<const Real*, 3> source{};
  std::array<const Real*, 3> partner{};          ///< the source's other harmonic of the same mode
  std::array<const Real*, 3> current{};          ///< may be null
  std::array<Real*, kAbsorberTerms> absorber{};  ///< may be null
  std::array<GhostRows<Real>, 3> ghosts{};
  std::array<bool, 3> is_zero{};  ///< by symmetry, so that it needs no update
  Real signed_mode = 0;
  const Real* axial_step = nullptr;  ///< of its mode
  int slices = 0;
  const Real* damping = nullptr;  ///< of the transverse components over half a step, by slice
};

}  // namespace dualwake
