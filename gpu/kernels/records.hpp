#pragma once

// Kernels that look at particles for the diagnostics, so that few have to go to the host.

#include "gpu/kernels/particles.hpp"

namespace dualwake::gpu {

/// Over a species' particles in one cell along z. All are the laboratory's, and per unit of mass.
struct CellSums {
  WideSum count, charge, kinetic;  ///< as in Simulation::lab_totals
  WideSum audited;                 ///< the kinetic energy that a boosted box is audited for
};

template <class Real>
struct SumByCell {
  DUALWAKE_DEVICE void operator()(int i) const {
    const int index = particles.columns[i] - box.first_column;
    if (index < 0) return;
    const Column column = box.column(index);
    const Real z = particles.value(ParticleSchema::kZ, i);
    const Frame& frame = box.frame;
    const Vector3 u = particles.momentum(i);
    const double gamma = std::sqrt(physics::gamma_squared(u));
    const double lab_gamma = frame.gamma() * (gamma + frame.beta() * u[2]);
    const Vector3 lab_u{u[0], u[1], frame.gamma() * (u[2] + frame.beta() * gamma)};
    // Density over gamma is the same in any frame.
    const double weight = particles.weight(i) * lab_gamma / gamma;

    // The window's front edge belongs to it.
    const bool on_edge = box.z_of(column, z) == window_end;
    CellSums& own =
        sums[on_edge ? static_cast<int>(window_end) - 1 - box.first_cell : Box::cell_of(column, z)];
    own.count.add(1);
    own.charge.add(weight * particles.charge(i));
    own.kinetic.add(weight * physics::dot(lab_u, lab_u) / (1 + lab_gamma));
    if (frame.moves() && lab_gamma - 1 >= at_rest)
      own.audited.add(particles.weight(i) * (lab_gamma - 1));
  }

  Box box;
  Particles<Real> particles;
  double window_end, at_rest;
  Pointer<CellSums> sums;
};

/// A Watch.
struct WatchFilter {
  Pointer<double> times;
  int count;
  double least_gamma;
  IdFilter ids;
  bool notes_slower;
};

/// Lists the particles whose last push a watch may want. PassageRecorder has the last word.
template <class Real>
struct FindPassing {
  using End = physics::LabInstant<double>;

  DUALWAKE_DEVICE void operator()(int i) const {
    const int column = before.columns[i] - box.first_column;
    if (column < 0) return;
    const int next = after.columns[i] == kGone ? column : after.columns[i] - box.first_column;
    const End start = end_of(before, i, column, time - box.dt / 2);
    const End end = end_of(after, i, next, time + box.dt / 2);
    const double gamma = std::max(start.gamma, end.gamma);
    const double blur = 1e-6 + 1e-13 * std::abs(end.time);
    bool wanted = false;
    for (int k = 0; k < count; ++k) {
      const WatchFilter watch = watches[k];
      const bool slow = gamma < watch.least_gamma;
      if (slow && watch.notes_slower) raise_to(fastest_slow[column], gamma);
      if (wanted || (slow && !watch.ids.is_set)) continue;
      const int passed = count_up_to(watch.times, watch.count, end.time + blur);
      wanted = passed > 0 && watch.times[passed - 1] > start.time - blur &&
               watch.ids.takes(before.ids[i], !slow);
    }
    if (wanted) list.add(i);
  }

  [[nodiscard]] DUALWAKE_DEVICE End end_of(const Particles<Real>& particles, int i, int column,
                                           double when) const {
    return physics::lab_instant(box.frame, when, particles.momentum(i, rest_uz),
                                box.z_of(box.column(column), particles.precise_z(i)), box.dt / 2);
  }

  Box box;
  Particles<Real> before, after;
  double time, rest_uz;
  Pointer<WatchFilter> watches;
  int count;
  List<Real> list;
  Pointer<double> fastest_slow;  ///< by column, the largest gamma that was too low
};

}  // namespace dualwake::gpu
