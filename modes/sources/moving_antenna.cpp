#include "modes/sources/moving_antenna.hpp"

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
      sheet_(plan.layout.harmonics().transverse(), plan.layout.stride(), {0, 1}),
      source_(plan.layout.harmonics().transverse(), plan.layout.stride()),
      change_(plan.layout.harmonics().transverse(), plan.layout.stride()) {
  if (laser_.antenna_z || !laser_.one_profile) return;
  diffraction_.emplace(pulse_, lab_rows(deck, plan), plan.stencils.on_b, [&](double k) {
    const double paraxial = 1 / (2 * std::max(k, pulse_.wavenumber / 4));
    return std::array<Complex, 2>{
        0, Complex(0, paraxial * polarisation_per_potential(plan, deck.frame.beta(), k))};
  });
}

void MovingAntenna::add_polarisation(double time, double factor, double place_in_cell,
                                     Slab<double>& target) {
  const double z = deck_.frame.z_at_lab_place(lab_z_, time);
  // The light that passes now was here in the laboratory at t = 0.
  const double first_z = lab_z_ - deck_.frame.to_lab({time, z}).t;
  factor *= laser_.antenna_z ? smooth_step(1 + (lab_z_ - first_z) / antenna_length(laser_))
                             : edge_fade(deck_.lab_nz, first_z);
  const double xi = first_z - laser_.center;
  sheet_.clear({0, 1});
  potential_.add_slice(xi, factor, sheet_, 0);
  // With one profile along its length, a pulse's front has had less time to spread when it comes
  // by.
  if (diffraction_) diffraction_->add_slice(xi, -xi * factor, sheet_, 0);
  for (std::int64_t cell = target.cells().begin; cell < target.cells().end; ++cell) {
    const double share = sheet_shape(static_cast<double>(cell) + place_in_cell - z);
    for (int harmonic = 0; harmonic < target.harmonics(); ++harmonic) {
      const double* values = sheet_.slice(harmonic, 0);
      double* sum = target.slice(harmonic, cell);
      for (int j = 0; j < target.stride(); ++j) sum[j] += share * values[j];
    }
  }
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

  change_ = Slab<double>(change_.harmonics(), change_.stride(), sheet);
  add_polarisation(time, 1, 0.5, change_);
  add_polarisation(time + plan_.dt, -1, 0.5, change_);
  const Range own = sheet.overlap(cells);
  for (int harmonic = 0; harmonic < change_.harmonics() && own.size() > 0; ++harmonic) {
    const double* change = change_.slice(harmonic, own.begin);
    Real* e = fields.e.slice(harmonic, own.begin);
    for (int i = 0; i < own.size() * change_.stride(); ++i) e[i] += static_cast<Real>(change[i]);
  }
  // A moving polarisation is a magnetisation too.
  source_ = Slab<double>(source_.harmonics(), source_.stride(), sheet.widened(kHalo));
  add_polarisation(time + plan_.dt / 2, deck_.frame.beta() * plan_.dt, 0, source_);
  add_field_of_potential(source_, cells, plan_.layout, plan_.stencils.on_b, fields.e);
  return cells;
}

template Range MovingAntenna::drive(std::int64_t, Fields<float>&);
template Range MovingAntenna::drive(std::int64_t, Fields<double>&);

}  // namespace dualwake
