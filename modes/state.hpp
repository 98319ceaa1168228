#pragma once

#include <vector>

#include "core/parallel/threads.hpp"
#include "modes/birth/loader.hpp"
#include "modes/deposit/charge_density.hpp"
#include "modes/energy_account.hpp"
#include "modes/push/particle_pass.hpp"
#include "modes/simulation.hpp"
#include "modes/solver/maxwell.hpp"
#include "modes/sources/launch.hpp"
#include "modes/sources/moving_antenna.hpp"

namespace dualwake {

/// This rank's fields and particles, and the operators that advance them.
template <class Real>
struct State {
  State(const Deck& run_deck, const Plan& run_plan, std::int64_t first_step,
        const Communicator& communicator, Timers& run_timers)
      : deck(run_deck),
        plan(run_plan),
        timers(run_timers),
        step(first_step),
        retired(deck.species.size()),
        kernels(select_kernels<Real>(deck.numerics.shape, plan.layout.harmonics())),
        fields(plan.layout),
        domain(plan.layout, schemas_of(deck), fields.state(), step, communicator, timers),
        maxwell(domain, fields, plan.stencils, plan.dt, plan.negligible_field, kernels),
        particles(deck, plan.dt, plan.negligible_field, domain, fields, kernels),
        loader(deck, domain, plan.dt, particles.streaming_layers()) {
    for (std::size_t i = 0; i < deck.lasers.size(); ++i) {
      if (deck.frame.moves()) {
        moving_antennas.emplace_back(deck, i, plan);
      } else if (deck.lasers[i].antenna_z) {
        antennas.emplace_back(deck.lasers[i], plan.pulses[i], plan);
      }
    }
  }

  /// Collective.
  Slab<double> density(const DensityRequest& request) {
    Slab<double> slab(fields.harmonics.count(), plan.layout.stride());
    find_density(deck, domain, request, particles.streaming_layers(), step, slab);
    return slab;
  }

  const Deck& deck;
  const Plan& plan;
  Timers& timers;
  std::int64_t step;
  std::int64_t pushes = 0;
  std::vector<Ledger> retired;
  EnergyAccount energy;  ///< the flows on this rank since this process began

  Kernels<Real> kernels;
  Fields<Real> fields;
  Domain<Real> domain;
  Maxwell<Real> maxwell;
  ParticlePass<Real> particles;
  Loader<Real> loader;
  std::vector<Antenna> antennas;
  std::vector<MovingAntenna> moving_antennas;  ///< of all lasers, in a boosted frame
};

/// Adds up what `count` finds in each of this rank's share of some columns.
template <class Real, class Count>
EnergyAccount sum_over(State<Real>& state, Range columns, const Count& count) {
  columns = columns.overlap(state.domain.columns());
  if (columns.size() == 0) return {};
  std::vector<EnergyAccount> parts(columns.size());
  parallel_for(columns.size(), [&](int i) { count(columns.begin + i, parts[i]); });
  EnergyAccount total;
  for (const EnergyAccount& part : parts) total += part;
  return total;
}

// start.cpp
template <class Real>
void set_initial_state(State<Real>& state);

// time_step.cpp
template <class Real>
void advance_one_step(State<Real>& state);

// window.cpp
/// Has the columns ready for the step to come: dropped, added, loaded and shared out.
template <class Real>
void follow_window(State<Real>& state);

// balance.cpp
/// Moves to another range of columns, shared out by their cost.
template <class Real>
void share_out(State<Real>& state, Range columns);
/// The work of a step in each column of all ranks, in units of one push.
template <class Real>
std::vector<double> column_costs(State<Real>& state);

// energy_account.cpp
/// Called with -1 before some columns are loaded and with +1 after, since warm plasma strays into
/// them early.
template <class Real>
void count_new_plasma(State<Real>& state, Range columns, double sign);
/// Counts what the absorbers and the window take, once for each step.
template <class Real>
void count_outflow(State<Real>& state);
/// Of all ranks, with the flows since this process began. Collective.
template <class Real>
EnergyAccount measure_energy(State<Real>& state);

// boosted_account.cpp; the parts of those two in a boosted frame
template <class Real>
void count_boosted_flows(State<Real>& state);
/// What this rank holds, as far as kBoostedAuditEvery needs it at this step.
template <class Real>
EnergyAccount measure_boosted_box(State<Real>& state);

// lab_fields.cpp; see Simulation
template <class Real>
void read_lab_fields(const State<Real>& state, double z, std::span<double> out);
template <class Real>
std::vector<SpeciesTotals> lab_totals(State<Real>& state, int species, std::int64_t column);

// health.cpp
/// Throws RunError if this rank's fields have blown up. It looks at one z in `spacing`.
template <class Real>
void check_fields(const State<Real>& state, int spacing);

// gauss_residual.cpp
template <class Real>
std::optional<double> gauss_residual(State<Real>& state);

}  // namespace dualwake
