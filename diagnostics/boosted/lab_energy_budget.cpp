#include "diagnostics/boosted/lab_energy_budget.hpp"

#include <algorithm>

namespace dualwake {
namespace {

/// About the heat that the frame's box holds when it is full of plasma.
double heat_of_full_box(const RunView& run) {
  const Frame& frame = run.deck.frame;
  double per_cell = 0;
  for (std::size_t s = 0; s < run.lab_deck.species.size(); ++s) {
    const Species& species = run.lab_deck.species[s];
    if (!species.plasma || !species.mobile || species.test) continue;
    const Plasma& plasma = *species.plasma;
    per_cell += run.lab_plan.surveys[s].peak_density * kPi * square(plasma.r_max) * species.mass *
                (kinetic_of(plasma.thermal_u) + kinetic_of(plasma.drift_u));
  }
  return frame.weight_from_lab(per_cell * frame.contraction() * run.deck.grid.nz);
}

}  // namespace

bool LabEnergyBudget::is_due(const RunView& run) const {
  return (run.step() + 1) % kBoostedAuditEvery <= 1;
}

EnergyAccount LabEnergyBudget::account(const RunView& run) const {
  EnergyAccount result = run.simulation.measure_energy();
  return result += earlier_;
}

void LabEnergyBudget::sample(const RunView& run, Warnings& warnings) {
  const EnergyAccount present = account(run);
  if (run.step() % kBoostedAuditEvery != 0 || run.step() == 0) before_ = present;
  // A checkpoint without a budget may have come just before an audit.
  if (run.step() % kBoostedAuditEvery != 0 || !before_) return;
  now_ = present;
  for (const EnergyTerm term : {kInFields, kFromAntennas}) {
    now_[term] = {};
    now_[term] += (present(term) + (*before_)(term)) / 2;
  }
  before_.reset();
  begin_once(run);
  EnergyBudget::sample(run, warnings);
}

double LabEnergyBudget::energy_to_come(const RunView& run) const {
  // Every pulse has an antenna. A budget that began late found some of their light in the box.
  double to_come = -gained(kFromAntennas) - first_(kInFields);
  for (const Pulse& pulse : run.plan.pulses)
    to_come += run.deck.frame.weight_from_lab(pulse.energy);
  // The first few layers of a warm plasma are too coarse a measure of the errors.
  const double heat = heat_of_full_box(run) - gained(kFromNewPlasma) - first_(kInPlasma);
  return std::max(to_come, 0.0) + std::max(heat, 0.0);
}

/// A bunch's field reaches beyond the wall, and a plasma that streams in draws some of it back.
double LabEnergyBudget::energy_beyond_wall() const {
  return first_(kInBeams) > 0 ? first_(kInFields) : 0;
}

Bytes LabEnergyBudget::save(const RunView& run) {
  EnergyAccount flows = account(run);
  for (const EnergyTerm held : {kInFields, kInPlasma, kInBeams}) flows[held] = {};
  Bytes bytes = pack();
  append(bytes, flows);
  if (before_) append(bytes, *before_);
  return bytes;
}

void LabEnergyBudget::restore(const RunView& /*run*/, const std::optional<Section>& saved) {
  if (!saved) return;
  ByteReader reader(saved->bytes);
  unpack(reader);
  reader.read(&earlier_, 1);
  if (!reader.done()) before_ = reader.read<EnergyAccount>();
}

}  // namespace dualwake
