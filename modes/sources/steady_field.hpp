#pragma once

#include <array>

#include "modes/fields/absorbers.hpp"
#include "modes/plan/plan.hpp"
#include "modes/sources/axial_waves.hpp"

namespace dualwake {

/// The field of one harmonic of a charge density, as (cell, row). For a quantity on faces, column j
/// is the face above row j. Where d/dtheta enters, a quantity lies in the density's partner
/// harmonic.
struct HarmonicField {
  Eigen::ArrayXXd e_r, e_theta, e_z, b_r, b_theta;
  /// The memory of the radial absorber, by term; empty where it is zero.
  std::array<Eigen::ArrayXXd, kAbsorberTerms> ampere, faraday;
};

/// Finds the field of a charge that has always moved along z, with the grid's own operators.
class SteadyField {
 public:
  SteadyField(const Plan& plan, int cells, double velocity);

  /// `m` is the signed mode of the density's partner harmonic.
  HarmonicField of(const Eigen::ArrayXXd& density, int m);

 private:
  [[nodiscard]] Waves stretching(double first_depth, Stretched what) const;
  [[nodiscard]] Waves over_radius(Waves values, double first_place) const;
  [[nodiscard]] Waves over_height(Waves values, double first_place) const;
  [[nodiscard]] double axial_stiffness(double k) const;
  [[nodiscard]] Waves potential(Waves values, int m) const;

  const Plan& plan_;
  const RadialGrid& radial_;
  int rows_;
  double velocity_;
  AxialWaves waves_;
  Waves slope_at_centres_, slope_at_faces_, radius_at_centres_, mean_radius_at_centres_,
      mean_radius_at_faces_;
};

}  // namespace dualwake
