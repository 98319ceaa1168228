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
  holds_batch_ = reaches(scratch.box, step);
  for (int i = 0; holds_batch_ && i < count; ++i) {
    const Vector3 u = momentum_of(settings.schema, particles, first + i);
    const double velocity = u[2] / gamma_of(u);
    const double z = precise_z(settings.schema, particles, first + i);
    const Event event = rule_.frame.to_lab(
        {static_cast<double>(step) * dt_, static_cast<double>(scratch.box.origin()) + z});
    const auto [wait, share] = rule_.hold(event, velocity, settings.kick_time);
    waits_[i] = wait;
    if (share == 1) continue;
    for (std::size_t at = i; at < scratch.gather.values.size(); at += kBatch)
      scratch.gather.values[at] *= static_cast<Real>(share);
    for (int c = 0; c < 3; ++c) {
      scratch.external_e[c][i] *= static_cast<Real>(share);
      scratch.external_b[c][i] *= static_cast<Real>(share);
    }
  }
}

template <class Real>
void BallisticFlight::steer(const PushSettings& settings, const ParticleBatch<Real>& batch) const {
  const auto& [particles, first, count] = batch;
  for (int i = 0; holds_batch_ && rule_.approaches && i < count; ++i) {
    const Vector3 u = momentum_of(settings.schema, particles, first + i);
    const double gamma = gamma_of(u);
    for (int c = 0; c < 3 && waits_[i] > 0; ++c) {
      double& place = particles.wide(c)[first + i];
      place -= rule_.held_drift(c, u[c] / gamma, waits_[i], settings.drift_time,
                                settings.transverse_unit);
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
