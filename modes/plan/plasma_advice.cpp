#include <fmt/format.h>

#include <algorithm>

#include "modes/plan/adviser.hpp"
#include "modes/plan/choices.hpp"
#include "modes/plan/row_advice.hpp"

namespace dualwake {
namespace {

void check_lattice(Adviser& adviser, std::size_t index, const Plasma& plasma) {
  const Species& species = adviser.deck.species[index];
  const int modes = adviser.deck.grid.modes;
  const std::string key = "species." + species.name;
  const auto around = [](const Zone& zone) { return zone.count[2]; };
  const int per_ring = around(std::ranges::min(plasma.zones, {}, around));
  const int fewest = adviser.deck.numerics.loading == Loading::kQuiet ? modes : 2 * modes;
  if (modes > 1 && per_ring < fewest && needs_full_rings(adviser.deck, adviser.plan, index)) {
    adviser.warn(
        plasma.per_cell_key,
        fmt::format("{} particles per ring are too few for {} modes, which alias into each "
                    "other; use {}, or leave it out",
                    per_ring, modes, 2 * modes));
  }
  if (adviser.deck.numerics.shape == 1 && plasma.zone_of(adviser.deck.grid, 0).count[1] == 1 &&
      modes > 1) {
    adviser.warn(plasma.per_cell_key,
                 "with linear shapes, one ring per cell gives wrong currents next to the axis; use "
                 "two, or shape = 2");
  }
  if (adviser.plan.surveys[index].peak_density == 0) {
    adviser.warn(key + ".profile",
                 "the window never reaches this plasma: its density is zero all along the run");
  }
}

/// A warm plasma heats up until its Debye length is a fair part of a cell, if it stays long enough.
void check_heating(Adviser& adviser, std::size_t index, const Plasma& plasma) {
  const Deck& deck = adviser.deck;
  const double heating =
      grid_heating(adviser.conditions, index, deck.numerics.shape, plasma.most_per_cell());
  if (heating <= 2 * harmless_heating(deck)) return;
  const double debye =
      std::ranges::max(plasma.thermal_u) / std::sqrt(adviser.plan.surveys[index].peak_density);
  const std::string key = "species." + deck.species[index].name;
  adviser.warn(
      key + (deck.origins.contains(key + ".temperature") ? ".temperature" : ".thermal_u"),
      fmt::format("the Debye length is {:.2g} um, so the grid will heat this plasma by about "
                  "{:.0f}%; if its temperature matters, use smaller cells, {}or more particles",
                  adviser.microns(debye), 100 * heating,
                  deck.numerics.shape < 3 ? "numerics.shape = 3 " : ""));
}

}  // namespace

void advise_on_plasmas(Adviser& adviser) {
  double height = 0;
  for (std::size_t i = 0; i < adviser.deck.species.size(); ++i) {
    const Species& species = adviser.deck.species[i];
    if (!species.plasma) continue;
    height = std::max(height, adviser.radial().largest_height(species.plasma->r_max));
    check_lattice(adviser, i, *species.plasma);
    check_heating(adviser, i, *species.plasma);
  }
  const double skin_depth = 1 / std::sqrt(adviser.plan.electron_density);
  if (std::max(1.0, height) > skin_depth) {
    adviser.warn(height > 1 ? "grid.nr" : "grid.nz",
                 fmt::format("a cell is larger than the plasma's skin depth c/wp = {:g} um",
                             rounded_down(adviser.microns(skin_depth), 3)));
  }
  advise_on_rows(adviser);
}

}  // namespace dualwake
