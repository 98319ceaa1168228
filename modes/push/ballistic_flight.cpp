#include "modes/push/ballistic_flight.hpp"

#include <algorithm>

namespace dualwake {

double mean_velocity(const Species& species) {
  if (species.bunch) return std::sqrt(1 - 1 / square(species.bunch->gamma));
  double weight = 0;
  double momentum = 0;
  for (const InitialParticle& particle : species.particles) {
    weight += particle.weight;
    momentum += particle.weight * particle.momentum[2];
  }
  return momentum == 0 ? 0 : momentum / std::hypot(weight, momentum);
}

double approach_velocity(const Deck& deck, const Species& species) {
  return species.test || species.charge == 0 ? deck.grid.window_speed
                                             : deck.frame.velocity_from_lab(mean_velocity(species));
}

BallisticFlight::BallisticFlight(const Deck& deck, int species, double dt)
    : frame_(deck.frame),
      schema_(deck.species[species], deck.grid.modes),
      dt_(dt),
      transverse_unit_(RadialGrid(deck.grid).particle_unit()),
      until_z_(deck.species[species].ballistic_until) {
  if (frame_.moves() && deck.species[species].is_beam())
    approach_ = approach_velocity(deck, deck.species[species]);
}

bool BallisticFlight::reaches(const TileBox& box, std::int64_t step) const {
  const Event earliest = frame_.to_lab(
      {static_cast<double>(step - 1) * dt_, static_cast<double>(box.cells.begin - 1)});
  return (frame_.moves() && earliest.t < 0) || (until_z_ && earliest.z < *until_z_);
}

template <class Real>
void BallisticFlight::weaken(const ParticleArray<Real>& particles, int first, int count,
                             std::int64_t step, double kick_time, Workspace<Real>& work) {
  for (int i = 0; i < count; ++i) {
    const Vector3 u = momentum_of(schema_, particles, first + i);
    const double velocity = u[2] / gamma_of(u);
    const Event event = frame_.to_lab(
        {static_cast<double>(step) * dt_,
         static_cast<double>(work.box.origin()) + precise_z(schema_, particles, first + i)});
    double wait = -INFINITY;
    if (frame_.moves())
      wait = -event.t / frame_.lab_pace(event.t < 0 ? approach_.value_or(velocity) : velocity);
    waits_[i] = wait;
    if (until_z_) {
      const double speed = frame_.contraction() * (velocity + frame_.beta());
      wait = std::max(wait, (*until_z_ - event.z) / std::max(std::abs(speed), 1e-30));
    }
    // A step back, at birth, is taken whole or not at all.
    const double share =
        kick_time < 0 ? (wait > 0 ? 0.0 : 1.0) : std::clamp(0.5 - wait / kick_time, 0.0, 1.0);
    if (share == 1) continue;
    for (std::size_t at = i; at < work.gather.values.size(); at += kBatch)
      work.gather.values[at] *= static_cast<Real>(share);
    for (auto& values : work.gather.external) values[i] *= static_cast<Real>(share);
  }
}

template <class Real>
void BallisticFlight::steer(ParticleArray<Real>& particles, int first, int count,
                            double drift_time) const {
  for (int i = 0; approach_ && i < count; ++i) {
    const double held = std::clamp(waits_[i], 0.0, drift_time);
    const Vector3 u = momentum_of(schema_, particles, first + i);
    const double gamma = gamma_of(u);
    for (int c = 0; c < 3 && held > 0; ++c) {
      double& place = particles.wide(c)[first + i];
      place -= held * (c < 2 ? u[c] / gamma / transverse_unit_ : u[c] / gamma - *approach_);
      particles.column(c)[first + i] = static_cast<Real>(place);
    }
  }
}

template void BallisticFlight::weaken(const ParticleArray<float>&, int, int, std::int64_t, double,
                                      Workspace<float>&);
template void BallisticFlight::weaken(const ParticleArray<double>&, int, int, std::int64_t, double,
                                      Workspace<double>&);
template void BallisticFlight::steer(ParticleArray<float>&, int, int, double) const;
template void BallisticFlight::steer(ParticleArray<double>&, int, int, double) const;

}  // namespace dualwake
