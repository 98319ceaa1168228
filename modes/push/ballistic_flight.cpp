#include "modes/push/ballistic_flight.hpp"

#include <algorithm>

namespace dualwake {

BallisticFlight::BallisticFlight(const Deck& deck, int species, double dt) : dt_(dt) {
  const Species& kind = deck.species[species];
  rule_ = {.frame = deck.frame,
           .has_plane = kind.ballistic_until.has_value(),
           .approaches = deck.frame.moves() && kind.is_beam(),
           .plane_z = kind.ballistic_until.value_or(0)};
  if (rule_.approaches) rule_.approach = approach_velocity(deck, kind);
}

bool BallisticFlight::reaches(const TileBox& box, std::int64_t step) const {
  const Event earliest = rule_.frame.to_lab(
      {static_cast<double>(step - 1) * dt_, static_cast<double>(box.cells.begin - 1)});
  return (rule_.frame.moves() && earliest.t < 0) || (rule_.has_plane && earliest.z < rule_.plane_z);
}

template <class Real>
void BallisticFlight::hold_back(std::int64_t step, const PushSettings& settings,
                                const ParticleBatch<Real>& batch, Workspace<Real>& scratch) {
  const auto& [particles, first, count] = batch;
  holds_batch_ = false;
  if (!reaches(scratch.box, step)) return;
  std::array<Real, kBatch> shares;
  shares.fill(1);
  waits_.fill(0);
  for (int i = 0; i < count; ++i) {
    const double z = precise_z(settings.schema, particles, first + i);
    const Event event = rule_.frame.to_lab(
        {static_cast<double>(step) * dt_, static_cast<double>(scratch.box.origin()) + z});
    if (!rule_.has_plane && event.t > rule_.frame.lab_pace(1) * dt_) continue;
    const auto velocity = [&] {
      const Vector3 u = momentum_of(settings.schema, batch.particles, batch.first + i);
      return u[2] / gamma_of(u);
    };
    const auto [wait, share] = rule_.hold(event, velocity, settings.kick_time);
    waits_[i] = wait;
    shares[i] = static_cast<Real>(share);
    holds_batch_ |= shares[i] < 1;
  }
  if (!holds_batch_) return;
  const auto weaken = [&](Real* values) {
    for (int i = 0; i < kBatch; ++i) values[i] *= shares[i];
  };
  for (std::size_t at = 0; at < scratch.gather.values.size(); at += kBatch)
    weaken(&scratch.gather.values[at]);
  for (int c = 0; c < 3 && settings.feels_external; ++c) {
    weaken(scratch.external_e[c].data());
    weaken(scratch.external_b[c].data());
  }
}

template <class Real>
void BallisticFlight::steer(const PushSettings& settings, const ParticleBatch<Real>& batch) const {
  const auto& [particles, first, count] = batch;
  for (int i = 0; holds_batch_ && rule_.approaches && i < count; ++i) {
    if (!(waits_[i] > 0)) continue;
    const Vector3 u = momentum_of(settings.schema, particles, first + i);
    const Vector3 held = rule_.held_drift(
        u, 1 / gamma_of(u), std::min(waits_[i], settings.drift_time), settings.transverse_unit);
    for (int c = 0; c < 3; ++c) {
      double& place = particles.wide(c)[first + i];
      place -= held[c];
      particles.column(c)[first + i] = static_cast<Real>(place);
    }
  }
}

template void BallisticFlight::hold_back(std::int64_t, const PushSettings&,
                                         const ParticleBatch<float>&, Workspace<float>&);
template void BallisticFlight::hold_back(std::int64_t, const PushSettings&,
                                         const ParticleBatch<double>&, Workspace<double>&);
template void BallisticFlight::steer(const PushSettings&, const ParticleBatch<float>&) const;
template void BallisticFlight::steer(const PushSettings&, const ParticleBatch<double>&) const;

}  // namespace dualwake
