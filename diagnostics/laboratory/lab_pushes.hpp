#pragma once

#include "diagnostics/common/run_view.hpp"

namespace dualwake {

/// The kick that a radiating particle has just had, in the laboratory's terms.
struct LabPush {
  std::uint64_t id;
  std::int64_t step;  ///< of the frame, at its end
  double weight;
  Vector3 position, before, after;  ///< the last two are momenta
  double begun, duration;
  double time_after;  ///< of the momentum after it
};

/// Those of this rank's particles of a species that count for its radiation.
class LabPushes {
 public:
  /// The filter may narrow them down. Its ids must outlive this.
  LabPushes(const RunView& run, int species, const ParticleFilter& filter)
      : run_(run),
        kick_(ParticleSchema(run.deck.species[species], run.deck.grid.modes).kick),
        min_kinetic_(run.deck.species[species].radiation->min_energy /
                     run.deck.species[species].mass),
        filter_(filter) {
    // The frame's own energies say nothing of the laboratory's.
    filter_.min_kinetic = run.deck.frame.moves() ? 0 : min_kinetic_;
    groups_ = run.simulation.particle_groups(species, filter_);
  }

  [[nodiscard]] std::ptrdiff_t groups() const { return std::ssize(groups_); }
  [[nodiscard]] std::int64_t step() const { return run_.step(); }

  /// Threads may visit groups at the same time.
  template <class Visit>
  void visit(int group, const Visit& take) const {
    const Frame& frame = run_.deck.frame;
    const double dt = run_.plan.dt;
    const std::int64_t now = step();
    const double time = run_.plan.time(now);
    run_.simulation.visit_particles(groups_[group], filter_, [&](const ParticleView& p) {
      LabPush push{p.id,       now,       p.weight, p.position,   p.momentum,
                   p.momentum, time - dt, dt,       time - dt / 2};
      for (int c = 0; c < 3; ++c) push.before[c] -= p.wide(kick_ + c);
      if (frame.moves() && !to_lab(frame, time, push)) return;
      // The filter lets a particle that it follows pass with any energy.
      if ((frame.moves() || filter_.ids != nullptr) && !(kinetic_of(push.after) >= min_kinetic_))
        return;
      take(push);
    });
  }

 private:
  /// Returns whether it ends after the laboratory's run has begun.
  bool to_lab(const Frame& frame, double time, LabPush& push) const {
    const Event end = frame.to_lab({time, push.position[2]});
    const double gamma = gamma_of(push.after);
    const double mean_velocity = (push.before[2] + push.after[2]) / (gamma_of(push.before) + gamma);
    push.time_after = end.t - push.duration / 2 * frame.lab_pace(push.after[2] / gamma);
    push.duration *= frame.lab_pace(mean_velocity);
    push.begun = end.t - push.duration;
    push.weight = frame.weight_to_lab(push.weight);
    push.position = {push.position[0] * frame.doppler(), push.position[1] * frame.doppler(), end.z};
    push.before = frame.momentum_to_lab(push.before);
    push.after = frame.momentum_to_lab(push.after);
    return end.t > 0;
  }

  const RunView& run_;
  int kick_;
  double min_kinetic_;
  ParticleFilter filter_;
  std::vector<ParticleGroup> groups_;
};

}  // namespace dualwake
