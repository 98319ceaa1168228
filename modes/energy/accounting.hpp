#pragma once

// Where the energy of a run is, and where it has gone.

#include "core/parallel/threads.hpp"
#include "modes/state/state.hpp"

namespace dualwake {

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

// The parts of those two in a boosted frame, in boosted_box.cpp.
template <class Real>
void count_boosted_flows(State<Real>& state);
/// What this rank holds, as far as kBoostedAuditEvery needs it at this step.
template <class Real>
EnergyAccount measure_boosted_box(State<Real>& state);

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

}  // namespace dualwake
