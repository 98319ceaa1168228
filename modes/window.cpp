// The moving window, which drops and adds whole columns.

#include "modes/state.hpp"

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

}  // namespace

template <class Real>
void follow_window(State<Real>& state) {
  const Layout& layout = state.plan.layout;
  const Range before = layout.columns(state.step);
  const Range after = layout.columns(state.step + 1);
  if (after != before) {
    retire(state, {before.begin, after.begin});
    share_out(state, after);
    const Range fresh{layout.loaded_columns(state.step).end,
                      layout.loaded_columns(state.step + 1).end};
    count_new_plasma(state, fresh, -1);
    state.particles.admit(fresh,
                          [&] { state.loader.load_plasma(fresh, state.plan.time(state.step)); });
    count_new_plasma(state, fresh, 1);
  } else if (state.step % kBalanceEvery == 0) {
    const double coming = layout.window_shift(static_cast<double>(state.step + 2 * kBalanceEvery)) -
                          layout.window_shift(static_cast<double>(state.step));
    if (coming < kColumnWidth) share_out(state, after);
  }
}

template void follow_window(State<float>&);
template void follow_window(State<double>&);

}  // namespace dualwake
