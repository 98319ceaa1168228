#include "modes/fields/stability.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>

#include "modes/fields/stencils.hpp"

namespace dualwake {
namespace {

/// The largest eigenvalue of minus the transverse Laplacian of mode m. E_z lies at row centres and
/// is odd about the wall. B_z lies on faces, is even about the wall, and has a value on the axis
/// for m = 0 only.
double largest_eigenvalue(const RadialGrid& grid, int rows, int m, bool on_faces) {
  const double first = on_faces ? std::min(m, 1) : 0.5;
  const int count = static_cast<int>(rows - first) + 1;
  Eigen::VectorXd diagonal(count);
  Eigen::VectorXd coupling(count - 1);
  double outward_before = 0;
  for (int i = 0; i < count; ++i) {
    const double s = first + i;
    const RadialStencil stencil = grid.stencil(s);
    const double outward = stencil.outer / (stencil.radius * grid.height(s + 0.5));
    double inward = stencil.inner / (stencil.radius * grid.height(s - 0.5));
    diagonal(i) = outward + inward + square(m * grid.inverse_radius(s));
    if (i + 1 == count) (on_faces ? inward : diagonal(i)) += outward;
    if (i > 0) coupling(i - 1) = std::sqrt(outward_before * inward);
    outward_before = outward;
  }
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  solver.computeFromTridiagonal(diagonal, coupling, Eigen::EigenvaluesOnly);
  return solver.eigenvalues().maxCoeff();
}

}  // namespace

double largest_transverse_eigenvalue(const Layout& layout) {
  if (layout.radial().has_inertia())
    return RadialGrid::kStiffestOfModeZero / square(layout.radial().height_at_axis());
  // The top eigenvector clings to the axis, so rows beyond these change nothing.
  const int rows = std::min(layout.rows(), 128);
  double largest = 0;
  for (const int m : {0, layout.grid().modes - 1}) {
    for (const bool on_faces : {false, true})
      largest = std::max(largest, largest_eigenvalue(layout.radial(), rows, m, on_faces));
  }
  return largest;
}

bool is_stable(int coefficients, double stiffness, double dt) {
  if (coefficients > 1 && dt > kMaxCourant) return false;
  const double axial = Stencils(coefficients, dt, Filter::kNone).largest_dispersion();
  return square(dt / 2) * (axial + stiffness) < 1;
}

double step_limit(int coefficients, double stiffness) {
  if (coefficients == 1) return 2 / std::sqrt(4 + stiffness);
  if (is_stable(coefficients, stiffness, kMaxCourant)) return kMaxCourant;
  double stable = 0;
  double unstable = std::min(kMaxCourant, 2 / std::sqrt(stiffness));
  for (int halving = 0; halving < 20; ++halving) {
    const double dt = (stable + unstable) / 2;
    (is_stable(coefficients, stiffness, dt) ? stable : unstable) = dt;
  }
  return stable;
}

}  // namespace dualwake
