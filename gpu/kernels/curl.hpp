#pragma once

// The field update of modes/physics/curl.hpp. Each thread makes one value.

#include "gpu/kernels/box.hpp"
#include "modes/fields/fields.hpp"

namespace dualwake::gpu {

/// A symmetric filter along z, with its centre tap halved.
template <class Real>
struct AxialFilter {
  DUALWAKE_DEVICE Real add(Real sum, const Planes<Real>& in, int plane, int z, int lane) const {
    for (int j = 0; j < count; ++j)
      sum = physics::add_tap(sum, taps[j], in(plane, z + j, lane), in(plane, z - j, lane));
    return sum;
  }

  Pointer<Real> taps;
  int count = 0;
};

/// A CurlOperator, and the fields that it works on.
template <class Real>
struct Curl {
  /// Each is [decay, gain][row of the absorber].
  struct Stretches {
    Pointer<Real> radius_of_r, slope, radius_of_z;
  };

  [[nodiscard]] DUALWAKE_DEVICE Parity parity(int component) const {
    return ampere ? electric_parity(component) : magnetic_parity(component);
  }

  Harmonics harmonics{1};
  bool ampere = false;
  int shift = 0, lanes = 0;
  Real step = 0;
  AxialFilter<Real> ratio, filter;
  Pointer<Real> inverse_r_of_r, inverse_r_of_z, inverse_height, outer, inner;
  Pointer<Real> axial_steps;  ///< [mode][lane]
  int absorber_start_r = 0, absorber_start_z = 0;
  Stretches stretches;

  Planes<Real> target, source, strips;
  Planes<Real> mean, current, absorber;  ///< each may be null
  int first_memory = 0;                  ///< this law's first plane of `absorber`
};

/// For the components across z: G J, less the curl's term with d/dz from two points.
template <class Real>
struct FillStrips {
  DUALWAKE_DEVICE void operator()(int plane, int z, int lane) const {
    const int component = curl.harmonics.component_at(plane);
    const int harmonic = curl.harmonics.harmonic_at(plane);
    if (lane < kGhostRows || lane >= curl.lanes) return;
    if (curl.harmonics.is_zero(harmonic, curl.parity(component))) return;
    const int other = curl.harmonics.at(component == kR ? kTheta : kR, harmonic);
    const Real ahead = curl.source(other, z + curl.shift, lane);
    const Real behind = curl.source(other, z + curl.shift - 1, lane);
    Real sum = component == kR ? ahead - behind : behind - ahead;
    if (curl.current.values) sum = curl.filter.add(sum, curl.current, plane, z, lane);
    curl.strips(plane, z, lane) = sum;
  }

  Curl<Real> curl;
};

/// Cells at each end of the box that the absorbers along z can reach.
inline constexpr int kDampedCells = 5 * kColumnWidth;

template <class Real>
struct AddCurl {
  /// What the curl of one value differentiates along theta and along r.
  struct Neighbours {
    Real m, partner, inner, outer;
  };

  DUALWAKE_DEVICE void operator()(int plane, int z, int lane) const {
    const int component = curl.harmonics.component_at(plane);
    const int harmonic = curl.harmonics.harmonic_at(plane);
    if (lane < kGhostRows || lane >= curl.lanes) return;
    if (curl.harmonics.is_zero(harmonic, curl.parity(component))) return;

    const Neighbours g = neighbours(component, harmonic, z, lane);
    const bool axial = component == kZ;
    const Real step =
        axial ? curl.axial_steps[curl.harmonics.mode(harmonic) * curl.target.stride + lane]
              : curl.step;
    const Real kept = axial ? 1 : damping_at(z);
    const Real before = curl.target(plane, z, lane);
    Real after = physics::advanced(before, rate(g, component, plane, z, lane), step, kept);
    if (curl.absorber.values) after += step * kept * stretched(g, component, harmonic, z, lane);
    curl.target(plane, z, lane) = after;
    if (curl.mean.values) curl.mean(plane, z, lane) = (before + after) / 2;
    if (curl.ampere && !(std::abs(after) < absurd)) blown_up[0] = 1;
  }

  [[nodiscard]] DUALWAKE_DEVICE Neighbours neighbours(int component, int harmonic, int z,
                                                      int lane) const {
    const Harmonics harmonics = curl.harmonics;
    const int around = harmonics.at(component == kR ? kZ : kR, harmonics.partner(harmonic));
    const int across = harmonics.at(component == kZ ? kTheta : kZ, harmonic);
    return {static_cast<Real>(harmonics.signed_mode(harmonic, curl.parity(kZ))),
            curl.source(around, z, lane), curl.source(across, z, lane + curl.shift - 1),
            curl.source(across, z, lane + curl.shift)};
  }

  [[nodiscard]] DUALWAKE_DEVICE Real damping_at(int z) const {
    if (z < kDampedCells) return damping[z];
    return z < cells - kDampedCells ? 1 : damping[z - cells + 2 * kDampedCells];
  }

  [[nodiscard]] DUALWAKE_DEVICE Real rate(const Neighbours& g, int component, int plane, int z,
                                          int lane) const {
    if (component == kZ) {
      const Real current =
          curl.current.values ? curl.filter.add(0, curl.current, plane, z, lane) : 0;
      return physics::rate_of_z(curl.inner[lane], g.inner, curl.outer[lane], g.outer,
                                g.m * curl.inverse_r_of_z[lane], g.partner, current);
    }
    const Real filtered = curl.ratio.add(0, curl.strips, plane, z, lane);
    return component == kR
               ? physics::rate_of_r(g.m * curl.inverse_r_of_r[lane], g.partner, filtered)
               : physics::rate_of_theta(curl.inverse_height[lane], g.inner, g.outer, filtered);
  }

  /// What the radial absorber adds to the rate. Its memories advance.
  [[nodiscard]] DUALWAKE_DEVICE Real stretched(const Neighbours& g, int component, int harmonic,
                                               int z, int lane) const {
    const int row = lane - (component == kR ? curl.absorber_start_r : curl.absorber_start_z);
    if (row < 0 || row >= kAbsorberRows) return 0;
    const auto remember = [&](AbsorberTerm which, Pointer<Real> stretch, Real term) {
      Real& psi = curl.absorber(curl.first_memory + curl.harmonics.at(which, harmonic), z, row);
      return psi = physics::absorber_memory(psi, term, stretch[row], stretch[kAbsorberRows + row]);
    };
    const auto& [radius_of_r, slope, radius_of_z] = curl.stretches;
    if (component == kR)
      return remember(kTurningOfR, radius_of_r, g.m * curl.inverse_r_of_r[lane] * g.partner);
    const Real rise = curl.inverse_height[lane] * (g.outer - g.inner);
    if (component == kTheta) return remember(kSlopeOfTheta, slope, -rise);
    return remember(kSlopeOfZ, slope, rise) +
           remember(kTurningOfZ, radius_of_z,
                    curl.inverse_r_of_z[lane] * ((g.outer + g.inner) / 2 - g.m * g.partner));
  }

  Curl<Real> curl;
  int cells;
  Pointer<Real> damping;  ///< over half a step, in the first and the last kDampedCells
  Real absurd;
  Pointer<int> blown_up;  ///< set if E is absurd anywhere
};

}  // namespace dualwake::gpu
