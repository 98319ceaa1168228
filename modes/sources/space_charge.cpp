#include "modes/sources/space_charge.hpp"

#include "modes/fields/smooth_step.hpp"
#include "modes/sources/steady_field.hpp"

namespace dualwake {
namespace {

/// A moving window finds no field in the columns that it adds, so the field ends in the padding.
/// `front` is the first cell of that.
void fade_out(HarmonicField& field, int front) {
  const auto fade = [&](Eigen::ArrayXXd& values) {
    for (int i = front; i < values.rows(); ++i)
      values.row(i) *= 1 - smooth_step((i - front) / (1.0 * kColumnWidth));
  };
  for (auto* values : {&field.e_r, &field.e_theta, &field.e_z, &field.b_r, &field.b_theta})
    fade(*values);
  for (auto& values : field.ampere) fade(values);
  for (auto& values : field.faraday) fade(values);
}

/// Sends whatever flux Gauss's law misses in some cells outward, along with the charge. That is the
/// flux that a fade cut off, and the small error of the sum over waves.
void close_flux(HarmonicField& field, const Eigen::ArrayXXd& density, int m, Range cells,
                double velocity, const Plan& plan) {
  const Layout& layout = plan.layout;
  const auto at = [](const Eigen::ArrayXXd& values, std::int64_t i, int j) {
    return i >= 0 && i < values.rows() ? values(i, j) : 0;
  };
  for (std::int64_t i = cells.begin; i < cells.end; ++i) {
    double below = 0;
    double added = 0;
    for (int j = 0; j < layout.rows(); ++j) {
      const RadialStencil stencil = layout.radial().stencil(j + 0.5);
      if (j < layout.grid().nr) {
        const double across =
            plan.stencils.across.apply([&](int t) { return at(density, i + t, j); }) -
            layout.radial().inertia(std::abs(m), j + 0.5) *
                plan.stencils.on_b.apply([&](int t) { return at(field.e_z, i + t, j); });
        below = (stencil.radius * across + stencil.inner * below + m * field.e_theta(i, j)) /
                stencil.outer;
        added = below - field.e_r(i, j);
      } else {
        added *= stencil.inner / stencil.outer;
      }
      field.e_r(i, j) += added;
      field.b_theta(i, j) += velocity * added / 2;
      if (i + 1 < field.b_theta.rows()) field.b_theta(i + 1, j) += velocity * added / 2;
    }
  }
}

/// `first_cell` is the z of the field's first values.
template <class Real>
void add_harmonic(const HarmonicField& field, int harmonic, std::int64_t first_cell,
                  Fields<Real>& fields) {
  const auto add = [&](const Eigen::ArrayXXd& values, Slab<Real>& slab, int index, int first_lane) {
    for (std::int64_t z = slab.cells().begin; z < slab.cells().end; ++z) {
      for (int j = 0; j < values.cols(); ++j)
        slab.slice(index, z)[first_lane + j] += static_cast<Real>(values(z - first_cell, j));
    }
  };
  const Harmonics harmonics = fields.harmonics;
  const int partner = harmonics.partner(harmonic);
  add(field.e_r, fields.e, harmonics.at(kR, harmonic), kGhostRows + 1);
  add(field.e_theta, fields.e, harmonics.at(kTheta, partner), kGhostRows);
  add(field.e_z, fields.e, harmonics.at(kZ, harmonic), kGhostRows);
  add(field.b_r, fields.b, harmonics.at(kR, partner), kGhostRows);
  add(field.b_theta, fields.b, harmonics.at(kTheta, harmonic), kGhostRows + 1);
  for (const AbsorberTerm term : {kTurningOfR, kSlopeOfTheta, kSlopeOfZ, kTurningOfZ}) {
    add(field.ampere[term], fields.absorber, fields.memory_at(Law::kAmpere, term, harmonic), 0);
    add(field.faraday[term], fields.absorber,
        fields.memory_at(Law::kFaraday, term, term == kSlopeOfTheta ? harmonic : partner), 0);
  }
}

}  // namespace

template <class Real>
void add_space_charge_field(const Slab<double>& density, double velocity, const Plan& plan,
                            const Communicator& communicator, Fields<Real>& fields) {
  const Layout& layout = plan.layout;
  const Grid& grid = layout.grid();
  const Range cells = layout.cells(layout.columns(0));
  const auto box = static_cast<int>(-cells.begin);
  const bool moves = grid.window_speed > 0;
  SteadyField steady(plan, cells.size(), velocity);
  for (int harmonic = 0; harmonic < fields.harmonics.count(); ++harmonic) {
    // Every rank solves the whole harmonic, so that the bits do not depend on where ranks meet.
    std::vector<double> own;
    for (std::int64_t z = density.cells().begin; z < density.cells().end; ++z) {
      own.insert(own.end(), density.rows(harmonic, z), density.rows(harmonic, z) + layout.rows());
    }
    const std::vector<double> all = communicator.all_gather(own);
    const Eigen::ArrayXXd rho =
        Eigen::Map<const Eigen::ArrayXXd>(all.data(), layout.rows(), cells.size()).transpose();
    const int m = fields.harmonics.signed_mode(fields.harmonics.partner(harmonic), Parity::kOdd);
    HarmonicField field = steady.of(rho, m);
    if (!grid.periodic_z) {
      if (moves) fade_out(field, box + grid.nz);
      close_flux(field, rho, m, {box, moves ? cells.size() : box + grid.nz}, velocity, plan);
    }
    add_harmonic(field, harmonic, cells.begin, fields);
  }
}

template void add_space_charge_field(const Slab<double>&, double, const Plan&, const Communicator&,
                                     Fields<float>&);
template void add_space_charge_field(const Slab<double>&, double, const Plan&, const Communicator&,
                                     Fields<double>&);

}  // namespace dualwake
