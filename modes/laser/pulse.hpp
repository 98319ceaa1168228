#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <functional>
#include <map>
#include <vector>

#include "core/deck/deck.hpp"

namespace dualwake {

using Complex = std::complex<double>;

/// A laser pulse as a sum of waves. With xi = direction (z - center) - t, its transverse field for
/// |xi| < period / 2 is
///
///     E = Re[ jones sum_n sum_i amplitude(n, i, r) exp(i n theta + i k[i] xi) ]
struct Pulse {
  std::array<Complex, 2> jones;
  std::vector<double> k;
  double period = 0;
  std::function<Complex(int n, int i, double r)> amplitude;
  /// The amplitudes on a plane further on, if they have a closed form.
  std::function<Complex(double distance, int n, int i, double r)> further;
  bool is_snapshot = false;  ///< the field is that along z at t = 0, not that on one plane
  double reach = 0;          ///< the radius beyond which the amplitudes of a file are zero
  /// Over which its profile changes: a Gaussian's Rayleigh length. Infinite for `one_profile`.
  double diffraction_length = INFINITY;
  std::map<int, double> energy_shares;  ///< by n, of what the waves hold
  double left_out = 0;                  ///< the share of `energy` that they do not hold

  // What a physicist would quote, in normalised units.
  double wavenumber = 0, energy = 0, peak_power = 0;
  double focus = 0;              ///< its z in vacuum
  double a0 = 0, waist = 0;      ///< in focus
  double radius = 0;             ///< like the waist, but where the pulse starts
  double duration = 0;           ///< FWHM of the power, chirp included
  double ahead = 0, behind = 0;  ///< from the centre to where the field has fallen to 1%
  /// The peak field on the axis over a0 k: less than 1 for an elliptical polarisation.
  [[nodiscard]] double major_axis() const;

  /// The share of the energy with n other than 0, which has no field on the axis.
  [[nodiscard]] double twisted_share() const {
    return energy_shares.contains(0) ? 1 - energy_shares.at(0) : 1;
  }
  /// The share of the energy in azimuthal modes that a run with this many does not have.
  [[nodiscard]] double share_beyond(int modes) const;
};

/// The part of a polarisation that adds `spin` (+1 or -1) to the azimuthal number, as its r
/// component. Its theta component is i spin times that.
Complex spin_part(const std::array<Complex, 2>& jones, int spin);

/// `z` is the plane whose transverse profile is wanted, or where a file's lies. Throws InputError
/// if the pulse cannot be represented.
Pulse make_pulse(const Laser& laser, double z);

}  // namespace dualwake
