// The load balance, which moves whole columns between ranks.

#include "modes/window/window.hpp"

namespace dualwake {
namespace {

// Costs in pushes, as measured.
constexpr double kCellCost = 2.5;
constexpr double kStagedCellCost = 2.5;
constexpr double kPreciseExtra = 0.6;
constexpr double kIonCost = 0.3;

template <class Real>
double tile_cost(const Deck& deck, const Tile<Real>& tile) {
  double cost = kIonCost * tile.ions_examined;
  for (std::size_t s = 0; s < deck.species.size(); ++s) {
    if (!deck.species[s].mobile) continue;
    cost += tile.species[s].size() * (1 + (deck.species[s].precise() ? kPreciseExtra : 0));
  }
  return cost + tile.box.width() * kTileRows * (kCellCost + (cost > 0 ? kStagedCellCost : 0));
}

}  // namespace

template <class Real>
std::vector<double> column_costs(State<Real>& state) {
  std::vector<double> own;
  for (auto column = state.domain.columns().begin; column < state.domain.columns().end; ++column) {
    double& cost = own.emplace_back();
    for (const auto& tile : state.domain.column(column)) cost += tile_cost(state.deck, tile);
  }
  return state.domain.communicator().all_gather(own);
}

template <class Real>
void share_out(State<Real>& state, Range columns) {
  const Partition& present = state.domain.partition();
  Partition next(columns, present.ranks());
  if (state.deck.numerics.balance && present.ranks() > 1) {
    auto costs = column_costs(state);
    // Columns leave at the back, and as many empty ones come at the front.
    costs.erase(costs.begin(), costs.begin() + (columns.begin - present.all().begin));
    costs.resize(columns.size(), costs.back());
    next = Partition(columns, present.ranks(), costs);
    if (columns == present.all() && present.imbalance(costs) < 1.01 * next.imbalance(costs)) return;
  }
  if (next == present) return;
  state.domain.repartition(next);
  state.maxwell.share_e();
  state.maxwell.share_b();
}

template std::vector<double> column_costs(State<float>&);
template std::vector<double> column_costs(State<double>&);
template void share_out(State<float>&, Range);
template void share_out(State<double>&, Range);

}  // namespace dualwake
