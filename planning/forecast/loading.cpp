#include "planning/forecast/loading.hpp"

#include <algorithm>
#include <cmath>

#include "modes/birth/rings.hpp"
#include "modes/fields/rows.hpp"

namespace dualwake {

double loaded_before(const PlasmaSurvey& survey, double z) {
  const std::vector<double>& sums = survey.loaded_before;
  const double at = std::max(z / survey.slice, 0.0);
  const auto slice = static_cast<std::size_t>(std::min(at, static_cast<double>(sums.size() - 2)));
  return std::lerp(sums[slice], sums[slice + 1], at - static_cast<double>(slice));
}

std::pair<double, double> loaded_span(const Deck& deck, const Plan& plan, std::int64_t step) {
  const Plan& computed = computed_plan(plan);
  const Range cells = computed.layout.cells(computed.layout.loaded_columns(step));
  const auto lab_z = [&](std::int64_t z) {
    return computed_deck(deck, plan).frame.to_lab({computed.time(step), static_cast<double>(z)}).z;
  };
  return {lab_z(cells.begin), lab_z(deck.grid.window_speed > 0 ? cells.end : deck.grid.nz)};
}

double plasma_share(const Deck& deck, const Plan& plan, std::size_t species, double radius) {
  const RadialGrid& radial = plan.layout.radial();
  const auto loaded = [&](const Deck& in, int row) {
    const Species& own = in.species[species];
    return loaded_per_cell(in, own, own.plasma->zone_of(in.grid, row),
                           plan.layout.harmonics().mirrored());
  };
  double inside = 0;
  double all = 0;
  for (int row = 0; row < row_at(radial, deck.species[species].plasma->r_max); ++row) {
    all += loaded(deck, row);
    inside += radial.radius(row) <= radius ? loaded(computed_deck(deck, plan), row) : 0;
  }
  return all > 0 ? inside / all : 0;
}

double freed_share(const Deck& deck, const Plan& plan, std::size_t species, std::size_t holder,
                   double radius) {
  const int sharing = deck.species[holder].role == Role::kBeam
                          ? 1
                          : computed_deck(deck, plan).species[species].plasma->finer_layers;
  return plasma_share(deck, plan, species, radius) / sharing;
}

}  // namespace dualwake
