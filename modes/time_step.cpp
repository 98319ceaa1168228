#include "modes/time_step.hpp"

#include "modes/energy/accounting.hpp"
#include "modes/energy/metered_antennas.hpp"
#include "modes/views/views.hpp"
#include "modes/window/window.hpp"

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
  MeteredAntennas<Real> antennas(state);
  state.maxwell.advance_e(n, state.particles.deposits());  // E to n + 1
  antennas.drive();                                        // lasers that enter through a plane
  state.maxwell.share_e();
  state.maxwell.advance_b(n + 1);  // B to n + 3/2, its mean to n + 1
  antennas.count_work();
  state.step = n + 1;
  count_outflow(state);
  check_fields(state, 128);  // whatever goes wrong soon spreads to one of these
}

template void advance_one_step(State<float>&);
template void advance_one_step(State<double>&);

}  // namespace dualwake
