#include "diagnostics/boosted/energy_meter.hpp"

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

void BoostedEnergyMeter::gather() {
  const std::int64_t step = run_.step();
  const bool audit = step % kBoostedAuditEvery == 0;
  if (!audit && (step + 1) % kBoostedAuditEvery != 0) return;
  EnergyAccount account = measure();
  if (!audit || step == 0) before_ = account;
  // A checkpoint without a budget may have come just before an audit.
  if (!audit || !before_) return;
  // The mean of two steps has the time of the momenta.
  for (const EnergyTerm term : {kInFields, kFromAntennas}) {
    const double mean = (account(term) + (*before_)(term)) / 2;
    account[term] = {};
    account[term] += mean;
  }
  before_.reset();
  unread_ = account;
}

double BoostedEnergyMeter::to_come(const EnergyAccount& first, const EnergyAccount& now) const {
  const auto gained = [&](EnergyTerm term) { return now(term) - first(term); };
  // Every pulse has an antenna. A budget that began late found some of their light in the box.
  double light = -gained(kFromAntennas) - first(kInFields);
  for (const Pulse& pulse : run_.plan.pulses)
    light += run_.deck.frame.weight_from_lab(pulse.energy);
  // The first few layers of a warm plasma are too coarse a measure of the errors.
  const double heat = heat_of_full_box(run_) - gained(kFromNewPlasma) - first(kInPlasma);
  return std::max(light, 0.0) + std::max(heat, 0.0);
}

Bytes BoostedEnergyMeter::save() {
  EnergyAccount flows = measure();
  for (const EnergyTerm held : {kInFields, kInPlasma, kInBeams}) flows[held] = {};
  Bytes bytes;
  append(bytes, flows);
  if (before_) append(bytes, *before_);
  return bytes;
}

void BoostedEnergyMeter::restore(const Section& saved) {
  ByteReader reader(saved.bytes);
  reader.read(&earlier_, 1);
  if (!reader.done()) before_ = reader.read<EnergyAccount>();
}

}  // namespace dualwake
