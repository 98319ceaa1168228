#include "modes/push/ballistic_flight.hpp"

#include <algorithm>

namespace dualwake {

BallisticFlight::BallisticFlight(const Deck& deck, int species, double dt)
    : frame_(deck.frame), dt_(dt), until_z_(deck.species[species].ballistic_until) {
  if (frame_.moves() && deck.species[species].is_beam())
    approach_ = approach_velocity(deck, deck.species[species]);
}

bool BallisticFlight::reaches(const TileBox& box, std::int64_t step) const {
  const Event earliest = frame_.to_lab(
      {static_cast<double>(step - 1) * dt_, static_cast<double>(box.cells.begin - 1)});
  return (frame_.moves() && earliest.t < 0) || (until_z_ && earliest.z < *until_z_);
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
    const Event event = frame_.to_lab(
        {static_cast<double>(step) * dt_, static_cast<double>(scratch.box.origin()) + z});
    if (!until_z_ && event.t > frame_.lab_pace(1) * dt_) continue;
    const auto velocity = [&] {
      const Vector3 u = momentum_of(settings.schema, batch.particles, batch.first + i);
      return u[2] / gamma_of(u);
    };
    double wait = -INFINITY;
    if (frame_.moves())
      wait = -event.t / frame_.lab_pace(event.t < 0 && approach_ ? *approach_ : velocity());
    waits_[i] = wait;
    if (until_z_) {
      const double speed = frame_.contraction() * (velocity() + frame_.beta());
      wait = std::max(wait, (*until_z_ - event.z) / std::max(std::abs(speed), 1e-30));
    }
    // A step back, at birth, is taken whole or not at all.
    shares[i] = static_cast<Real>(settings.kick_time < 0
                                      ? (wait > 0 ? 0.0 : 1.0)
                                      : std::clamp(0.5 - wait / settings.kick_time, 0.0, 1.0));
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
  for (int i = 0; holds_batch_ && approach_ && i < count; ++i) {
    const double held = std::clamp(waits_[i], 0.0, settings.drift_time);
    if (held == 0) continue;
    const Vector3 u = momentum_of(settings.schema, particles, first + i);
    const double along = held / gamma_of(u);
    const double across = along / settings.transverse_unit;
    for (int c = 0; c < 3; ++c) {
      double& place = particles.wide(c)[first + i];
      place -= c < 2 ? across * u[c] : along * u[c] - held * *approach_;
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
