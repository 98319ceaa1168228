#include "diagnostics/boosted/lab_radiation.hpp"

#include <algorithm>

namespace dualwake {

bool LabRadiation::is_due(const RunView& run) const {
  return std::ranges::any_of(run.deck.species, [](const Species& one) { return !!one.radiation; });
}

void LabRadiation::sample_species(const RunView& run, int species,
                                  const RadiationRequest& request) {
  const Frame& frame = run.deck.frame;
  // As often in the laboratory's time as asked for, or else in every step.
  const double lab_steps = frame.lab_pace(1) * run.plan.dt / run.lab_plan.dt;
  const auto every =
      std::max<std::int64_t>(std::llround(static_cast<double>(request.every) / lab_steps), 1);
  if (run.step() % every != 0) return;
  const int column = ParticleSchema(run.deck.species[species], run.deck.grid.modes).kick;
  const double min_kinetic = run.above(species, request.min_energy).min_kinetic;
  run.simulation.visit_particles(species, run.simulation.columns(), {}, [&](ParticleView particle) {
    const Vector3 after = particle.momentum;
    particle.momentum = frame.momentum_to_lab(after);
    const double time = frame.to_lab({run.plan.time(run.step()), particle.position[2]}).t;
    if (time <= 0 || kinetic_of(particle.momentum) < min_kinetic) return;
    Vector3 kick = kick_of(particle, column);
    const Vector3 before{after[0] - kick[0], after[1] - kick[1], after[2] - kick[2]};
    kick[2] = particle.momentum[2] - frame.momentum_to_lab(before)[2];
    const double velocity = (before[2] + after[2]) / (gamma_of(before) + gamma_of(after));
    particle.weight = frame.weight_to_lab(particle.weight);
    const double dt = frame.lab_pace(velocity) * run.plan.dt;
    // The push was a step ago.
    const auto stretch = stretches_.between(time - dt, time).begin();
    add_particle(particle, {kick, dt, static_cast<double>(every)}, run, request,
                 (stretch == stretches_.steps.end() ? next_ : stretch->second)[species]);
  });
}

void LabRadiation::sample(const RunView& run, Warnings& /*warnings*/) {
  for (int s = 0; s < std::ssize(sums_) && run.step() > 0; ++s) {
    if (const auto& request = run.deck.species[s].radiation) sample_species(run, s, *request);
  }
  stretches_.begin_new(run, [&](std::int64_t step) {
    if (is_output_step(run, step)) stretches_.steps[step] = std::exchange(next_, nothing_);
  });
  stretches_.finish_until(run.lab_step(), [&](std::int64_t step, const Sums& stretch) {
    for (std::size_t s = 0; s < sums_.size(); ++s)
      std::ranges::transform(sums_[s], stretch[s], sums_[s].begin(), std::plus<>());
    summed_ = step;
  });
}

Bytes LabRadiation::save(const RunView& run) {
  if (!is_due(run)) return {};
  Bytes bytes;
  const auto pack = [&](Sums& sums) {
    collect(run.communicator, sums);
    append_sequences(bytes, sums);
  };
  append(bytes, summed_);
  pack(sums_);
  pack(next_);
  stretches_.save(bytes, pack);
  return bytes;
}

void LabRadiation::restore(const RunView& run, const std::optional<Section>& saved) {
  if (!saved) return;
  Bytes bytes = saved->bytes;
  run.communicator.broadcast(bytes);
  ByteReader reader(bytes);
  const auto unpack = [&](Sums& sums) {
    reader.read_sequences(sums);
    if (!run.communicator.is_root()) sums = nothing_;
  };
  summed_ = reader.read<std::int64_t>();
  unpack(sums_);
  unpack(next_);
  stretches_.restore(run.lab_plan, reader, unpack);
}

}  // namespace dualwake
