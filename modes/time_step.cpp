#include "modes/antenna_meter.hpp"
#include "modes/state.hpp"

namespace dualwake {

/// On entry: E, mean B and positions at n; B at n + 1/2; momenta and works at n - 1/2.
template <class Real>
void advance_one_step(State<Real>& state) {
  const std::int64_t n = state.step;
  {
    const auto timer = state.timers.measure(Phase::kWindow);
    follow_window(state);
  }
  {
    const auto timer = state.timers.measure(Phase::kParticles);
    state.pushes += state.particles.advance(n);  // momenta to n + 1/2, positions to n + 1
    state.domain.deliver_particles();
  }
  if (state.particles.deposits()) {
    const auto timer = state.timers.measure(Phase::kCurrent);
    const double earlier = state.particles.sum_current();  // J at n + 1/2
    state.timers.reassign(earlier, Phase::kParticles, Phase::kCurrent);
  }
  const auto timer = state.timers.measure(Phase::kFields);
  for (Antenna& antenna : state.antennas)
    antenna.prepare(n, state.fields, state.energy[kFromAntennas]);
  std::vector<AntennaMeter<Real>> meters;
  meters.reserve(state.moving_antennas.size());
  for (std::size_t i = 0; i < state.moving_antennas.size(); ++i) meters.emplace_back(state, i);
  state.maxwell.advance_e(n, state.particles.deposits());  // E to n + 1
  for (Antenna& antenna : state.antennas) {
    state.maxwell.fill_ghost_rows_of_e(antenna.drive(state.fields, state.energy[kFromAntennas]));
  }
  for (std::size_t i = 0; i < meters.size(); ++i) {
    state.maxwell.fill_ghost_rows_of_e(
        meters[i].around([&] { return state.moving_antennas[i].drive(n, state.fields); }));
  }
  state.maxwell.share_e();
  state.maxwell.advance_b(n + 1);  // B to n + 3/2, its mean to n + 1
  for (const auto& meter : meters) meter.add_work(state.energy[kFromAntennas]);
  state.step = n + 1;
  count_outflow(state);
  check_fields(state, 32);  // whatever goes wrong soon spreads to one of these
}

template void advance_one_step(State<float>&);
template void advance_one_step(State<double>&);

}  // namespace dualwake
