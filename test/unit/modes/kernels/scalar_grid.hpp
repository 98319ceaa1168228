#pragma once

// The grid of docs/methods/step.md, for scalar_step.hpp. Neither file uses any code of the program.

#include <complex>
#include <cstddef>
#include <vector>

namespace dualwake::scalar {

/// C + i S of a mode, so that a field is the sum over m of Re[amplitude exp(-i m theta)].
using Amplitude = std::complex<double>;
inline constexpr Amplitude kI{0, 1};

enum Direction { kRadial, kAzimuthal, kAxial };
enum class Kind { kElectric, kMagnetic };

/// A box that is periodic in z, with dz = 1.
struct Scheme {
  int nz = 0, nr = 0, modes = 0;
  int wall = 0;  ///< the face of the conductor: nr, or further out behind an absorber
  double dr = 0, dt = 0;
  int shape = 0;
  bool higuera_cary = false;
  double compensation = 0;  ///< c of the taps (-c, 1 + 2 c, -c)
  double dipole_fold = 0;   ///< the factor of the fold at the axis for m = 1
};

/// A vector field. Index i or j is the centre of a cell or row, or else its lower face.
class Mesh {
 public:
  static constexpr int kGhosts = 3;

  explicit Mesh(const Scheme& s)
      : nz_(s.nz),
        rows_(s.wall + 1 + 2 * kGhosts),
        values_(std::size_t{3} * s.modes * nz_ * rows_) {}

  Amplitude& operator()(int c, int m, int i, int j) { return values_[index(c, m, i, j)]; }
  Amplitude operator()(int c, int m, int i, int j) const { return values_[index(c, m, i, j)]; }

 private:
  [[nodiscard]] int index(int c, int m, int i, int j) const {
    return ((3 * m + c) * nz_ + (i + nz_) % nz_) * rows_ + j + kGhosts;
  }

  int nz_, rows_;
  std::vector<Amplitude> values_;
};

/// Yee's staggering: E lies on the faces that it crosses, and B on the others.
inline bool on_faces(Kind kind, int c, Direction across) {
  return (c == across) == (kind == Kind::kElectric);
}

/// A field in any row: regular on the axis, continued through it, and mirrored in the wall.
inline Amplitude continued(const Scheme& s, const Mesh& f, Kind kind, int c, int m, int i, int j) {
  const bool faces = on_faces(kind, c, kRadial);
  if (j < 0) {
    const double parity = (m + (c == kAxial ? 0 : 1)) % 2 == 0 ? 1 : -1;
    return parity * f(c, m, i, faces ? -j : -1 - j);
  }
  if (j >= s.wall) return faces ? f(c, m, i, 2 * s.wall - j) : -f(c, m, i, 2 * s.wall - 1 - j);
  if (j > 0 || !faces || (c == kAxial && m == 0)) return f(c, m, i, j);
  if (c == kAxial || m != 1) return 0;
  // On the axis a transverse field is uniform, F_r = i F_theta; and it is even in r.
  const int other = c == kRadial ? kAzimuthal : kRadial;
  return (c == kRadial ? kI : -kI) * (9. * f(other, m, i, 0) - f(other, m, i, 1)) / 8.;
}

/// Lagrange's weights for the middle of so many evenly spaced points.
inline std::vector<double> midpoint_weights(int points) {
  std::vector<double> weights(points, 1.0);
  for (int k = 0; k < points; ++k) {
    for (int l = 0; l < points; ++l) weights[k] *= l == k ? 1 : ((points - 1) / 2.0 - l) / (k - l);
  }
  return weights;
}

/// All components at the cell centres, from 12 points along z and 4 along r.
inline Mesh centred(const Scheme& s, const Mesh& f, Kind kind) {
  Mesh centres(s);
  for (int c = 0; c < 3; ++c) {
    const int in_z = on_faces(kind, c, kAxial) ? 12 : 1;
    const int in_r = on_faces(kind, c, kRadial) ? 4 : 1;
    const auto along = midpoint_weights(in_z);
    const auto across = midpoint_weights(in_r);
    const auto at_centre = [&](int m, int i, int j) {
      Amplitude sum = 0;
      for (int k = 0; k < in_z; ++k) {
        for (int l = 0; l < in_r; ++l) {
          sum += along[k] * across[l] *
                 continued(s, f, kind, c, m, i + k - (in_z - 1) / 2, j + l - (in_r - 1) / 2);
        }
      }
      return sum;
    };
    for (int m = 0; m < s.modes; ++m) {
      for (int i = 0; i < s.nz; ++i) {
        for (int j = -3; j < s.nr + 3; ++j) centres(c, m, i, j) = at_centre(m, i, j);
      }
    }
  }
  return centres;
}

/// The B-spline of an order, at x cells from its middle.
inline double spline(int order, double x) {
  const double half_width = (order + 1) / 2.0;
  if (x < -half_width || x >= half_width) return 0;
  if (order == 0) return 1;
  return ((half_width + x) * spline(order - 1, x + 0.5) +
          (half_width - x) * spline(order - 1, x - 0.5)) /
         order;
}

inline double compensated_spline(const Scheme& s, double x) {
  const double c = s.compensation;
  return (1 + 2 * c) * spline(s.shape, x) - c * (spline(s.shape, x - 1) + spline(s.shape, x + 1));
}

/// The mean of a field and its image in the plane at an azimuth.
inline Mesh symmetric_part(const Scheme& s, Mesh f, Kind kind, double azimuth) {
  for (int c = 0; c < 3; ++c) {
    const double sign = (c == kAzimuthal) == (kind == Kind::kElectric) ? -1 : 1;
    for (int m = 0; m < s.modes; ++m) {
      const Amplitude turn = std::polar(1.0, 2 * m * azimuth);
      for (int i = 0; i < s.nz; ++i) {
        for (int j = 0; j <= s.wall; ++j)
          f(c, m, i, j) = (f(c, m, i, j) + sign * turn * std::conj(f(c, m, i, j))) / 2.;
      }
    }
  }
  return f;
}

}  // namespace dualwake::scalar
