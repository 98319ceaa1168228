#pragma once

// The laboratory's energy of a boosted frame's fields: gamma (E' + beta P'_z), which the frame
// conserves as it does E' and P'_z.

#include <algorithm>
#include <vector>

#include "modes/fields/centring.hpp"
#include "modes/fields/field_energy.hpp"

namespace dualwake {

/// The part of a boosted box whose energy is audited. Its ends are soft, so that what crosses them
/// can be sampled. They keep clear of the absorbers, which break Gauss's law and with it the
/// balance of momentum, and of the place where plasma is loaded.
class AuditedBox {
 public:
  static constexpr double kEndLength = 16;

  /// It also has a place half a step before the window starts.
  AuditedBox(const Layout& layout, double step)
      : back_(layout.window_shift(step + 1) - layout.window_shift(1)),
        front_(back_ + layout.grid().nz - 9) {}

  /// How much of what lies at z counts.
  [[nodiscard]] double weight(double z) const { return rise(z - back_) - rise(z - front_); }
  /// Of unit area: where the weight rises at the back, and where it falls at the front.
  [[nodiscard]] double at_back(double z) const { return slope(z - back_); }
  [[nodiscard]] double at_front(double z) const { return slope(z - front_); }

  [[nodiscard]] Range back_cells() const { return cells_from(back_); }
  [[nodiscard]] Range front_cells() const { return cells_from(front_); }
  [[nodiscard]] Range cells() const { return {back_cells().begin, front_cells().end}; }

 private:
  static double rise(double depth) {
    const double x = std::clamp(depth / kEndLength, 0.0, 1.0);
    return x * x * x * (10 - 15 * x + 6 * x * x);
  }
  static double slope(double depth) {
    const double x = std::clamp(depth / kEndLength, 0.0, 1.0);
    return 30 / kEndLength * square(x * (1 - x));
  }
  static Range cells_from(double start) {
    return {static_cast<std::int64_t>(std::floor(start)),
            static_cast<std::int64_t>(std::ceil(start + kEndLength)) + 1};
  }

  double back_, front_;
};

/// Integrals over some cells, out to r_max, each with a weight that is a function of z.
template <class Real>
class BoostedEnergy {
 public:
  BoostedEnergy(const Fields<Real>& fields, const Layout& layout, const Frame& frame)
      : fields_(fields), layout_(layout), frame_(frame), plain_(fields, layout) {}

  template <class Weight>
  [[nodiscard]] double stored(Range cells, const Weight& weight) const {
    return integral(cells, weight, {1, frame_.beta(), 1});
  }

  /// The power with which planes that move with the window leave energy behind.
  template <class Weight>
  [[nodiscard]] double power_left_behind(Range cells, const Weight& weight) const {
    const double speed = layout_.grid().window_speed;
    const double beta = frame_.beta();
    return integral(cells, weight, {speed - beta, speed * beta - 1, speed + beta});
  }

  /// The laboratory's Poynting flux through r_max.
  template <class Weight>
  [[nodiscard]] double power_through_side(Range cells, const Weight& weight) const {
    const Harmonics harmonics = fields_.harmonics;
    const int face = layout_.grid().nr;
    const Slab<Real>& e = fields_.e;
    const Slab<Real>& b = fields_.b_mean;
    const auto on_wall = [&](const Slab<Real>& slab, int index, std::int64_t z) {
      return (1.0 * slab.rows(index, z)[face - 1] + slab.rows(index, z)[face]) / 2;
    };
    double sum = 0;
    for (std::int64_t z = cells.begin; z < cells.end && layout_.grid().open_r; ++z) {
      const double at_face = weight(static_cast<double>(z));
      const double at_centre = weight(static_cast<double>(z) + 0.5);
      for (int harmonic = 0; harmonic < harmonics.count(); ++harmonic) {
        const int radial = harmonics.at(kR, harmonic);
        const int theta = harmonics.at(kTheta, harmonic);
        const int axial = harmonics.at(kZ, harmonic);
        const double b_r = midway([&](int k) { return on_wall(b, radial, z + k); });
        const double e_r = midway([&](int k) { return e.rows(radial, z - 1 + k)[face]; });
        sum += plain_.mean_square(harmonic) *
               (at_centre * (on_wall(e, theta, z) - frame_.beta() * b_r) * b.rows(axial, z)[face] -
                at_face * on_wall(e, axial, z) * (b.rows(theta, z)[face] + frame_.beta() * e_r));
      }
    }
    return frame_.gamma() * layout_.radial().circumference(face) * sum;
  }

  /// The value halfway between at(0) and at(1), within the narrowest halo.
  template <class At>
  static double midway(const At& at) {
    return (150 * (1.0 * at(0) + at(1)) - 25 * (1.0 * at(-1) + at(2)) +
            3 * (1.0 * at(-2) + at(3))) /
           256;
  }
  /// The harmonic of B, and its sign, that a transverse harmonic of E meets in (E x B)_z.
  static std::pair<int, double> crossed(Harmonics harmonics, int index) {
    const bool radial = harmonics.component_at(index) == kR;
    return {harmonics.at(radial ? kTheta : kR, harmonics.harmonic_at(index)), radial ? 1 : -1};
  }

 private:
  /// The factors on the energy across z, on (E x B)_z, and on the energy along z.
  struct Mixture {
    double transverse, flux, axial;
  };

  /// A wake's E and B nearly cancel in this, so both are taken at the same places.
  template <class Weight>
  [[nodiscard]] double integral(Range cells, const Weight& weight, Mixture mix) const {
    const Harmonics harmonics = fields_.harmonics;
    const int rows = layout_.grid().nr + 1;
    const std::ptrdiff_t stride = fields_.e.stride();
    std::vector<double> by_row(rows);
    double sum = 0;
    for (int index = 0; index < harmonics.transverse(); ++index) {
      const auto [partner, sign] = crossed(harmonics, index);
      const double of_flux = sign * mix.flux;
      const double of_squares = mix.transverse / 2;
      std::ranges::fill(by_row, 0);
      for (std::int64_t z = cells.begin; z < cells.end; ++z) {
        const double factor = weight(static_cast<double>(z) + 0.5);
        const Real* e = fields_.e.rows(index, z);
        const Real* faces = fields_.b_mean.rows(partner, z);
        for (int j = 0; j < rows; ++j) {
          const double b = midway([&](int k) { return faces[k * stride + j]; });
          by_row[j] += factor * (of_squares * (square(1.0 * e[j]) + b * b) + of_flux * e[j] * b);
        }
      }
      sum += plain_.over_rows(by_row, electric_stagger, index);
    }
    for (int index = harmonics.transverse(); index < harmonics.of_vector(); ++index) {
      for (const bool electric : {true, false}) {
        std::ranges::fill(by_row, 0);
        for (std::int64_t z = cells.begin; z < cells.end; ++z) {
          const double factor =
              mix.axial / 2 * weight(static_cast<double>(z) + (electric ? 0 : 0.5));
          const Real* values = (electric ? fields_.e : fields_.b_mean).rows(index, z);
          for (int j = 0; j < rows; ++j) by_row[j] += factor * values[j] * values[j];
        }
        sum += plain_.over_rows(by_row, electric ? electric_stagger : magnetic_stagger, index);
      }
    }
    return frame_.gamma() * sum;
  }

  const Fields<Real>& fields_;
  const Layout& layout_;
  const Frame& frame_;
  FieldEnergy<Real> plain_;
};

}  // namespace dualwake
