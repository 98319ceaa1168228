#pragma once

#include <vector>

#include "modes/fields/absorbers.hpp"

namespace dualwake {

/// Integrals of the fields over some cells, out to r_max, at the time of E.
template <class Real>
class FieldEnergy {
 public:
  FieldEnergy(const Fields<Real>& fields, const Layout& layout)
      : fields_(fields), layout_(layout), harmonics_(layout.harmonics()) {}

  [[nodiscard]] double stored(Range cells) const {
    double sum = 0;
    for (int index = 0; index < harmonics_.of_vector(); ++index) {
      sum += product(fields_.e, fields_.e, electric_stagger, index, cells) +
             product(fields_.b_mean, fields_.b_mean, magnetic_stagger, index, cells);
    }
    return sum / 2;
  }

  /// Of E times another vector that is staggered like it.
  template <class T>
  [[nodiscard]] double e_dot(const Slab<T>& other, Range cells) const {
    double sum = 0;
    for (int index = 0; index < harmonics_.of_vector(); ++index)
      sum += product(fields_.e, other, electric_stagger, index, cells);
    return sum;
  }

  /// The Poynting flux through r_max, E_theta B_z - E_z B_theta.
  [[nodiscard]] double power_through_side(Range cells) const {
    const int face = layout_.grid().nr;
    const auto flux = [&](int of_e, int of_b, std::int64_t z) {
      const Real* e = fields_.e.rows(of_e, z);
      return (1.0 * e[face - 1] + e[face]) / 2 * fields_.b_mean.rows(of_b, z)[face];
    };
    double sum = 0;
    for (int harmonic = 0; harmonic < harmonics_.count() && layout_.grid().open_r; ++harmonic) {
      const int theta = harmonics_.at(kTheta, harmonic);
      const int axial = harmonics_.at(kZ, harmonic);
      for (std::int64_t z = cells.begin; z < cells.end; ++z)
        sum += mean_square(harmonic) * (flux(theta, axial, z) - flux(axial, theta, z));
    }
    return layout_.radial().circumference(face) * sum;
  }

  /// What the absorbers at the ends of the box take from the transverse fields.
  [[nodiscard]] double power_damped(Range cells, double step) const {
    std::array<double, kMaxColumnWidth> on_centres{};
    std::array<double, kMaxColumnWidth> on_faces{};
    bool any = false;
    for (int i = 0; i < cells.size(); ++i) {
      on_faces[i] = axial_damping_rate(layout_, static_cast<double>(cells.begin + i), step);
      on_centres[i] = axial_damping_rate(layout_, static_cast<double>(cells.begin + i) + 0.5, step);
      any = any || on_faces[i] > 0 || on_centres[i] > 0;
    }
    double sum = 0;
    for (int index = 0; index < harmonics_.transverse() && any; ++index) {
      sum +=
          product(fields_.e, fields_.e, electric_stagger, index, cells, on_centres.data()) +
          product(fields_.b_mean, fields_.b_mean, magnetic_stagger, index, cells, on_faces.data());
    }
    return sum;
  }

  /// Of cos(m theta) or sin(m theta).
  [[nodiscard]] double mean_square(int harmonic) const {
    return harmonics_.mode(harmonic) == 0 ? 1 : 0.5;
  }

  /// Integrates the product of two values in one harmonic of a vector across z, from its nr + 1
  /// rows.
  [[nodiscard]] double over_rows(const std::vector<double>& by_row, Stagger (*stagger_of)(int),
                                 int index) const {
    const int component = harmonics_.component_at(index);
    const bool on_faces = stagger_of(component).r_face;
    double sum = 0;
    // On the axis only B_z has a volume of its own.
    const int mode = component == kZ ? harmonics_.mode(harmonics_.harmonic_at(index)) : 0;
    for (int j = on_faces && component != kZ ? 1 : 0; j < std::ssize(by_row); ++j) {
      const double s = on_faces ? j : j + 0.5;
      sum += layout_.radial().area_in_box(s) * layout_.radial().inertia(mode, s) * by_row[j];
    }
    return mean_square(harmonics_.harmonic_at(index)) * sum;
  }

 private:
  /// Of one harmonic of two vectors, with an optional factor for each cell.
  template <class T>
  double product(const Slab<Real>& a, const Slab<T>& b, Stagger (*stagger_of)(int), int index,
                 Range cells, const double* factors = nullptr) const {
    const int rows = layout_.grid().nr + 1;
    std::vector<double> by_row(rows);
    for (int i = 0; i < cells.size(); ++i) {
      const double factor = factors != nullptr ? factors[i] : 1;
      const Real* left = a.rows(index, cells.begin + i);
      const T* right = b.rows(index, cells.begin + i);
      for (int j = 0; j < rows; ++j) by_row[j] += factor * left[j] * right[j];
    }
    return over_rows(by_row, stagger_of, index);
  }

  const Fields<Real>& fields_;
  const Layout& layout_;
  Harmonics harmonics_;
};

}  // namespace dualwake
