#include "modes/window/window.hpp"

#include "modes/energy/accounting.hpp"

namespace dualwake {
namespace {

/// Steps between balancings while the window stands still.
constexpr int kBalanceEvery = 32;

/// Keeps the ledgers of the columns that are about to be dropped.
template <class Real>
void retire(State<Real>& state, Range dropped) {
  std::vector<Ledger> own;
  const Range columns = dropped.overlap(state.domain.columns());
  for (std::int64_t column = columns.begin; column < columns.end; ++column) {
    for (const auto& tile : state.domain.column(column)) {
      own.insert(own.end(), tile.ledgers.begin(), tile.ledgers.end());
    }
  }
  const auto all = state.domain.communicator().all_gather(own);
  for (std::size_t i = 0; i < all.size(); ++i) state.retired[i % state.retired.size()] += all[i];
}

/// The cell of the plasma's lattice up to which it is loaded by a step. In a boosted frame the
/// plasma runs away from the front, and is topped up a little ahead of the box.
template <class Real>
std::int64_t lattice_front(const State<Real>& state, std::int64_t step) {
  const Layout& layout = state.plan.layout;
  const StreamingLayers* streaming = state.particles.streaming_layers();
  if (streaming == nullptr) return layout.cells(layout.loaded_columns(step)).end;
  constexpr std::int64_t kAtOnce = 8;
  const auto lab_drift =
      static_cast<std::int64_t>(streaming->lab_drift() * static_cast<double>(step));
  return round_up(layout.window(step).end + lab_drift + kAtOnce, kAtOnce);
}

}  // namespace

template <class Real>
Range fresh_lattice(const State<Real>& state) {
  return {lattice_front(state, state.step), lattice_front(state, state.step + 1)};
}

template <class Real>
void follow_window(State<Real>& state) {
  const Layout& layout = state.plan.layout;
  const Range before = layout.columns(state.step);
  const Range after = layout.columns(state.step + 1);
  if (after != before) {
    retire(state, {before.begin, after.begin});
    share_out(state, after);
  } else if (state.step % kBalanceEvery == 0) {
    const double coming = layout.window_shift(static_cast<double>(state.step + 2 * kBalanceEvery)) -
                          layout.window_shift(static_cast<double>(state.step));
    if (coming < kColumnWidth) share_out(state, after);
  }
  const Range fresh = fresh_lattice(state);
  if (fresh.size() == 0) return;
  const Range columns = state.loader.columns_of(fresh, state.step);
  count_new_plasma(state, columns, -1);
  state.particles.expect_new_particles(columns);
  state.loader.load_plasma(fresh, state.step);
  state.particles.start_new_particles(state.step);
  count_new_plasma(state, columns, 1);
}

template Range fresh_lattice(const State<float>&);
template Range fresh_lattice(const State<double>&);
template void follow_window(State<float>&);
template void follow_window(State<double>&);

}  // namespace dualwake
