#include "modes/sources/moving_antenna.hpp"

#include "core/parallel/threads.hpp"
#include "modes/fields/smooth_step.hpp"
#include "modes/laser/instant.hpp"
#include "modes/laser/propagation.hpp"
#include "modes/plan/boost.hpp"
#include "modes/sources/launch.hpp"

namespace dualwake {
namespace {

/// In cells. So thick a sheet leaves the grid's slow short waves alone, and the backward wave too.
constexpr double kSheetWidth = kAntennaReach / 5.0;
/// Of a file's propagation. Runs with `one_profile` take just so many, and their bits depend on it.
constexpr int kLeastStepsToSheet = 32;

/// Of unit area, and with a spectrum that is flat to fourth order.
double sheet_shape(double z) {
  const double x = square(z / kSheetWidth) / 2;
  return (1.5 - x) * std::exp(-x) / (kSheetWidth * std::sqrt(2 * kPi));
}
double sheet_spectrum(double k) {
  const double x = square(k * kSheetWidth) / 2;
  return std::max((1 + x) * std::exp(-x), 0.02);
}

/// A current K on a sheet that moves at -beta radiates E = -K / 2 (d[omega]/dk + beta cos), with
/// cos that of half a step's phase. The polarisation P gives K = (d/dt - beta d/dz) P.
double polarisation_per_potential(const Plan& plan, double beta, double k) {
  const auto omega = [&](double at) { return std::sqrt(plan.stencils.dispersion(at)); };
  const double slope = (omega(k * 1.001) - omega(k * 0.999)) / (0.002 * k);
  const double cosine = std::sqrt(1 - square(omega(k) * plan.dt / 2));
  const double along = plan.stencils.on_b.symbol(k);
  return 2 * (slope + beta * cosine) * along / (omega(k) + beta * along) / sheet_spectrum(k);
}

/// The run's rows and harmonics, in the laboratory's unit of length.
Layout lab_rows(const Deck& deck, const Plan& plan) {
  Grid grid = deck.grid;
  grid.dr *= deck.frame.doppler();
  grid.nz = deck.lab_nz;
  const Harmonics harmonics = plan.layout.harmonics();
  return {grid, plan.dt, harmonics.mirror_if_any()};
}

Pulse pulse_at(const Deck& deck, const Plan& plan, std::size_t index, double lab_z) {
  const Laser& laser = deck.lasers[index];
  if (laser.antenna_z) return plan.pulses[index];
  if (!laser.samples) return make_pulse(laser, lab_z);
  return propagated(plan.pulses[index], lab_z - laser.center,
                    1.5 * deck.grid.r_max() * deck.frame.doppler(), kLeastStepsToSheet);
}

}  // namespace

MovingAntenna::MovingAntenna(const Deck& deck, std::size_t laser, const Plan& plan)
    : deck_(deck),
      plan_(plan),
      laser_(deck.lasers[laser]),
      lab_z_(antenna_place(laser_, deck.frame)),
      pulse_(on_one_plane(pulse_at(deck, plan, laser, lab_z_), lab_rows(deck, plan))),
      potential_(pulse_, lab_rows(deck, plan), plan.stencils.on_b,
                 [&](double k) {
                   return std::array<Complex, 2>{
                       polarisation_per_potential(plan, deck.frame.beta(), k), 0};
                 }),
      sheets_(plan.layout.harmonics().transverse(), plan.layout.stride(), {0, 3}) {
  if (laser_.antenna_z || !laser_.one_profile) return;
  diffraction_.emplace(pulse_, lab_rows(deck, plan), plan.stencils.on_b, [&](double k) {
    const double paraxial = 1 / (2 * std::max(k, pulse_.wavenumber / 4));
    return std::array<Complex, 2>{
        0, Complex(0, paraxial * polarisation_per_potential(plan, deck.frame.beta(), k))};
  });
}

double MovingAntenna::find_polarisation(double time, double factor, int slice) {
  const double z = deck_.frame.z_at_lab_place(lab_z_, time);
  // The light that passes now was here in the laboratory at t = 0.
  const double first_z = lab_z_ - deck_.frame.to_lab({time, z}).t;
  factor *= laser_.antenna_z ? smooth_step(1 + (lab_z_ - first_z) / antenna_length(laser_))
                             : edge_fade(deck_.lab_nz, first_z);
  const double xi = first_z - laser_.center;
  sheets_.clear({slice, slice + 1});
  potential_.add_slice(xi, factor, sheets_, slice);
  // With one profile along its length, a pulse's front has had less time to spread when it comes
  // by.
  if (diffraction_) diffraction_->add_slice(xi, -xi * factor, sheets_, slice);
  return z;
}

template <class Real>
Range MovingAntenna::drive(std::int64_t step, Fields<Real>& fields) {
  const double time = plan_.time(step);
  const auto middle =
      static_cast<std::int64_t>(std::floor(deck_.frame.z_at_lab_place(lab_z_, time)));
  const Range sheet = Range{middle, middle + 1}.widened(kAntennaReach + 4);
  const Range cells =
      sheet.widened(static_cast<int>(plan_.stencils.on_b.c.size())).overlap(fields.e.cells());
  if (cells.size() == 0) return {};

  // E changes by the polarisation's fall. A moving polarisation is a magnetisation too, which acts
  // as the potential U of `add_field_of_potential`.
  const std::array times{time, time + plan_.dt, time + plan_.dt / 2};
  const std::array factors{1.0, -1.0, deck_.frame.beta() * plan_.dt};
  std::array<double, 3> z{};
  parallel_for(3, [&](int i) { z[i] = find_polarisation(times[i], factors[i], i); });

  // Each is a profile across z times one along it, so the derivatives are taken only once.
  const Layout& layout = plan_.layout;
  const Harmonics harmonics = layout.harmonics();
  const std::vector<double>& taps = plan_.stencils.on_b.c;
  const Range faces = cells.widened(kHalo);
  std::vector<double> on_faces(faces.size());
  for (int i = 0; i < faces.size(); ++i)
    on_faces[i] = sheet_shape(static_cast<double>(faces.begin + i) - z[2]);
  parallel_for(harmonics.of_vector(), [&](int index) {
    const int harmonic = harmonics.harmonic_at(index);
    const double* shares = &on_faces[kHalo];
    if (harmonics.component_at(index) == kZ) {
      for (int j = 0; j < layout.rows(); ++j) {
        const double divergence = transverse_divergence(sheets_, harmonic, 2, j, layout) /
                                  layout.radial().inertia(harmonics.mode(harmonic), j + 0.5);
        for (int i = 0; i < cells.size() && divergence != 0; ++i)
          fields.e.rows(index, cells.begin + i)[j] -= static_cast<Real>(shares[i] * divergence);
      }
      return;
    }
    const double* before = sheets_.rows(index, 0);
    const double* after = sheets_.rows(index, 1);
    const double* midway = sheets_.rows(index, 2);
    for (int i = 0; i < cells.size(); ++i) {
      double slope = 0;
      for (int t = 0; t < std::ssize(taps); ++t)
        slope += taps[t] * (shares[i + 1 + t] - shares[i - t]);
      const double centre = static_cast<double>(cells.begin + i) + 0.5;
      const bool inside = sheet.contains(cells.begin + i);
      const double of_before = inside ? sheet_shape(centre - z[0]) : 0;
      const double of_after = inside ? sheet_shape(centre - z[1]) : 0;
      Real* e = fields.e.rows(index, cells.begin + i);
      for (int j = 0; j <= layout.rows(); ++j)
        e[j] += static_cast<Real>(of_before * before[j] + of_after * after[j] + slope * midway[j]);
    }
  });
  return cells;
}

template Range MovingAntenna::drive(std::int64_t, Fields<float>&);
template Range MovingAntenna::drive(std::int64_t, Fields<double>&);

}  // namespace dualwake
