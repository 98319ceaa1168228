// A wave k of the charge has omega = v k. With the Lorenz gauge of the grid, its potential obeys
// (L + [k]_E [k]_B - [omega]^2) phi = rho, where L is minus the transverse Laplacian, and
// A_z = [omega] phi / [k]_B. In the radial absorber L is stretched, and the absorber's memory is
// filled as if the charge had always been there; otherwise the start would radiate.

#include "modes/sources/steady_field.hpp"

namespace dualwake {
namespace {

/// The next row's values; beyond the wall, the last one's negative.
Waves next_row(const Waves& values) {
  Waves next(values.rows(), values.cols());
  next << values.rightCols(values.cols() - 1), -values.rightCols(1);
  return next;
}

Waves previous_row(const Waves& values) {
  Waves previous = Waves::Zero(values.rows(), values.cols());
  previous.rightCols(values.cols() - 1) = values.leftCols(values.cols() - 1);
  return previous;
}

}  // namespace

SteadyField::SteadyField(const Plan& plan, int cells, double velocity)
    : plan_(plan),
      radial_(plan.layout.radial()),
      rows_(plan.layout.rows()),
      velocity_(velocity),
      waves_(cells, plan.layout.grid().periodic_z),
      slope_at_centres_(stretching(0.5, Stretched::kSlope)),
      slope_at_faces_(stretching(1, Stretched::kSlope)),
      radius_at_centres_(stretching(0.5, Stretched::kRadius)),
      mean_radius_at_centres_(stretching(0.5, Stretched::kMeanRadius)),
      mean_radius_at_faces_(stretching(1, Stretched::kMeanRadius)) {}

HarmonicField SteadyField::of(const Eigen::ArrayXXd& density, int signed_m) {
  const double m = signed_m;
  const Waves rho =
      waves_.scaled(waves_.of(density), [&](double k) { return plan_.stencils.across.symbol(k); });
  const Waves phi = potential(rho, signed_m);
  const Waves e_r = -slope_at_faces_ * over_height(next_row(phi) - phi, 1);
  const Waves e_theta = -m * radius_at_centres_ * over_radius(phi, 0.5);
  const Waves spreading = over_height(e_r - previous_row(e_r), 0.5);
  const Waves turning = over_radius((e_r + previous_row(e_r)) / 2 - m * e_theta, 0.5);
  const auto to_faces = [&](double k) {
    return std::polar(1.0, -k / 2) / plan_.stencils.on_b.symbol(k);
  };
  // E_z takes up the divergence that the transverse field leaves.
  const Waves e_z = waves_.scaled(
      phi, [&](double k) { return k == 0 ? 0 : Complex(0, -axial_stiffness(k)) * to_faces(k); });
  const auto mean_b = [&](double k) {
    return k == 0 ? velocity_ : to_faces(k) * std::sin(velocity_ * k * plan_.dt) / plan_.dt;
  };

  HarmonicField field{.e_r = waves_.on_cells(e_r),
                      .e_theta = waves_.on_cells(e_theta),
                      .e_z = waves_.on_cells(e_z),
                      .b_r = waves_.on_cells(waves_.scaled(-e_theta, mean_b)),
                      .b_theta = waves_.on_cells(waves_.scaled(e_r, mean_b)),
                      .ampere = {},
                      .faraday = {}};
  if (!plan_.layout.grid().open_r) return field;

  const auto memory = [&](const Waves& stretch, const Waves& term) {
    return waves_.on_cells((stretch.rightCols(kAbsorberRows) - 1) * term.rightCols(kAbsorberRows));
  };
  const auto earlier_b = [&](double k) {
    return mean_b(k) * Complex(1, std::tan(velocity_ * k * plan_.dt / 2));
  };
  field.ampere[kSlopeOfZ] = memory(slope_at_centres_, waves_.scaled(spreading, earlier_b));
  field.ampere[kTurningOfZ] = memory(mean_radius_at_centres_, waves_.scaled(turning, earlier_b));
  field.faraday = {
      memory(radius_at_centres_, m * over_radius(e_z, 0.5)),
      memory(slope_at_faces_, over_height(e_z - next_row(e_z), 1)),
      memory(slope_at_faces_, over_height(next_row(e_theta) - e_theta, 1)),
      memory(mean_radius_at_faces_, over_radius((next_row(e_theta) + e_theta) / 2 - m * e_r, 1))};
  return field;
}

/// The factor that the absorber's recurrence puts on a term of each wave.
Waves SteadyField::stretching(double first_depth, Stretched what) const {
  Waves factors = Waves::Ones(waves_.k().size(), rows_);
  const auto stretch = radial_stretch<double>(plan_.layout, plan_.dt, first_depth, what);
  const Eigen::ArrayXcd delay = (Complex(0, velocity_ * plan_.dt) * waves_.k()).exp();
  const int first = plan_.layout.grid().nr;
  for (int j = 0; first + j < rows_; ++j)
    factors.col(first + j) += stretch.gain[j] / (1 - stretch.decay[j] * delay);
  return factors;
}

Waves SteadyField::over_radius(Waves values, double first_place) const {
  for (int j = 0; j < rows_; ++j) values.col(j) *= radial_.inverse_radius(j + first_place);
  return values;
}

Waves SteadyField::over_height(Waves values, double first_place) const {
  for (int j = 0; j < rows_; ++j) values.col(j) *= 1 / radial_.height(j + first_place);
  return values;
}

/// Where grid light is slower than the charge there is no steady field, so take that of theory.
double SteadyField::axial_stiffness(double k) const {
  const double omega = std::sin(velocity_ * k * plan_.dt / 2) * 2 / plan_.dt;
  const double on_grid = plan_.stencils.dispersion(k) - square(omega);
  return on_grid > 0 ? on_grid : square(k) * (1 - square(velocity_));
}

/// Tridiagonal elimination along r, for each wave.
Waves SteadyField::potential(Waves values, int m) const {
  std::vector<Complex> upper(rows_);
  for (int i = 0; i < values.rows(); ++i) {
    const double stiffness = axial_stiffness(waves_.k()(i));
    for (int j = 0; j < rows_; ++j) {
      const double s = j + 0.5;
      const RadialStencil stencil = radial_.stencil(s);
      const Complex slope =
          slope_at_centres_(i, j) * (stencil.outer + stencil.inner) / (2 * stencil.radius);
      const Complex inverse_r = mean_radius_at_centres_(i, j) * radial_.inverse_radius(s);
      const Complex turning =
          square(1. * m) * inverse_r * radius_at_centres_(i, j) * radial_.inverse_radius(s);
      const Complex inner =
          j > 0 ? (slope - inverse_r / 2.) * slope_at_faces_(i, j - 1) / radial_.height(j) : 0;
      const Complex outer =
          (slope + inverse_r / 2.) * slope_at_faces_(i, j) / radial_.height(j + 1);
      Complex pivot = inner + outer * (j + 1 == rows_ ? 2. : 1.) + turning +
                      stiffness * radial_.inertia(std::abs(m), s);
      if (j > 0) {
        pivot -= inner * upper[j - 1];
        values(i, j) += inner * values(i, j - 1);
      }
      upper[j] = outer / pivot;
      values(i, j) /= pivot;
    }
    for (int j = rows_ - 2; j >= 0; --j) values(i, j) += upper[j] * values(i, j + 1);
  }
  return values;
}

}  // namespace dualwake
