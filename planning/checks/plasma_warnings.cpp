// Warnings about a plasma's loading and resolution.

#include <algorithm>

#include "core/support/rounding.hpp"
#include "planning/checks/checks.hpp"
#include "planning/choices/choices.hpp"

namespace dualwake {
namespace {

void check_lattice(DeckReview& review, std::size_t index, const Plasma& plasma) {
  const Species& species = review.deck.species[index];
  const int modes = review.deck.grid.modes;
  const std::string key = "species." + species.name;
  const auto around = [](const Zone& zone) { return zone.count[2]; };
  const int per_ring = around(std::ranges::min(plasma.zones, {}, around));
  const int fewest = review.deck.numerics.loading == Loading::kQuiet ? modes : 2 * modes;
  if (modes > 1 && per_ring < fewest && needs_full_rings(review.deck, review.plan, index)) {
    review.warn(plasma.per_cell_key,
                "{} particles per ring are too few for {} modes, which alias into each "
                "other; use {}, or leave it out",
                per_ring, modes, 2 * modes);
  }
  if (review.deck.numerics.shape == 1 && plasma.zone_of(review.deck.grid, 0).count[1] == 1 &&
      modes > 1) {
    review.warn(plasma.per_cell_key,
                "with linear shapes, one ring per cell gives wrong currents next to the axis; use "
                "two, or shape = 2");
  }
  if (review.plan.surveys[index].peak_density == 0) {
    review.warn(key + ".profile",
                "the window never reaches this plasma: its density is zero all along the run");
  }
}

/// A warm plasma heats up until its Debye length is a fair part of a cell, if it stays long enough.
void check_heating(DeckReview& review, std::size_t index, const Plasma& plasma) {
  const Deck& deck = review.deck;
  const double heating = grid_heating(review, index, deck.numerics.shape, plasma.most_per_cell());
  if (heating <= 2 * harmless_heating(deck)) return;
  const double debye =
      std::ranges::max(plasma.thermal_u) / std::sqrt(review.plan.surveys[index].peak_density);
  const std::string key = "species." + deck.species[index].name;
  review.warn(key + (deck.origins.contains(key + ".temperature") ? ".temperature" : ".thermal_u"),
              "the Debye length is {:.2g} um, so the grid will heat this plasma by about "
              "{:.0f}%; if its temperature matters, use smaller cells, {}or more particles",
              review.microns(debye), 100 * heating,
              deck.numerics.shape < 3 ? "numerics.shape = 3 " : "");
}

}  // namespace

void warn_of_plasmas(DeckReview& review) {
  double height = 0;
  for (std::size_t i = 0; i < review.deck.species.size(); ++i) {
    const Species& species = review.deck.species[i];
    if (!species.plasma) continue;
    height = std::max(height, review.radial().largest_height(species.plasma->r_max));
    check_lattice(review, i, *species.plasma);
    check_heating(review, i, *species.plasma);
  }
  const double skin_depth = 1 / std::sqrt(review.plan.electron_density);
  if (std::max(1.0, height) > skin_depth) {
    review.warn(height > 1 ? "grid.nr" : "grid.nz",
                "a cell is larger than the plasma's skin depth c/wp = {:g} um",
                rounded_down(review.microns(skin_depth), 3));
  }
}

}  // namespace dualwake
