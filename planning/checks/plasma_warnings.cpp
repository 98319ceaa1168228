// Warnings about a plasma's loading, and about cells too coarse for it, for a bubble's sheath or
// for the beam in that bubble.

#include <algorithm>
#include <boost/iterator/counting_iterator.hpp>

#include "core/support/rounding.hpp"
#include "modes/fields/rows.hpp"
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

/// Warns that rows out to a radius are too high, and says how to get some of a good height.
void ask_for_rows(DeckReview& review, const std::string& finding, double height, double radius) {
  const Grid& grid = review.deck.grid;
  const double dr = std::min(rounded_down(review.microns(height), 2), review.microns(grid.dr));
  const double r_fine = rounded_up(review.microns(radius), 2);
  // The rows beyond grow to about what they are now.
  const double r_max = review.microns(grid.r_max());
  const double outer = std::max(review.microns(review.radial().largest_height()), 2 * dr);
  const auto rows = fewest_growing_rows(r_max, dr, r_fine, outer);
  const char* key = review.deck.origins.contains("grid.dr") ? "grid.dr" : "grid.nr";
  if (!rows) return review.warn(key, R"({}; use dr = "{:.3g} um")", finding, dr);
  review.warn(key, R"({}; use nr = {}, dr_axis = "{:.3g} um" and r_fine = "{:g} um")", finding,
              *rows, dr, r_fine);
}

/// The sheath decides where the bubble closes, and the trapped charge is of first order in its
/// rows.
bool check_sheath(DeckReview& review, const WakeScales& wake) {
  constexpr double kFewestRows = 4;
  const double rows = wake.skin_depth / review.radial().largest_height(wake.bubble_radius);
  if (!wake.blows_out() || rows >= kFewestRows || !review.traps_electrons()) return false;
  ask_for_rows(
      review,
      fmt::format("the bubble's sheath, out to r = {:.2g} um, has {:g} rows per skin depth, "
                  "under {:g}, so the trapped charge can be off by well over 10%",
                  review.microns(wake.bubble_radius), rounded_down(rows, 2), kFewestRows),
      wake.skin_depth / kGoodRowsPerSkinDepth, wake.bubble_radius);
  return true;
}

void check_birthplace(DeckReview& review, const Species& ions) {
  constexpr double kFewestRows = 3;
  const Deck& deck = review.deck;
  if (!ions.gives_beam()) return;
  const double radius = review.birth_radius(ions);
  const double rows = row_at(review.radial(), radius);
  if (radius == 0 || rows >= kFewestRows) return;
  ask_for_rows(
      review,
      fmt::format("the beam '{}' is born within {:.2g} um of the axis, which is {:g} rows, "
                  "under {:g}, so its charge and emittance will be wrong",
                  deck.species[ions.electrons.back()].name, review.microns(radius),
                  rounded_down(rows, 2), kFewestRows),
      radius / (2 * kFewestRows), radius);
}

/// In a bubble, a bunch swings about the size that is matched to the ions' focusing.
void check_pinch(DeckReview& review, const Species& species) {
  if (!species.bunch || species.test || species.charge > 0) return;
  const double matched = review.shape_at_start(species).matched_size(review.skin_depth());
  const double rows = matched / review.radial().height_at_axis();
  // A bunch without emittance is an idealisation that no rows could resolve.
  if (rows == 0 || rows >= 0.5) return;
  ask_for_rows(
      review,
      fmt::format("the bubble will focus bunch '{}' to about {:.2g} um (rms), under half a "
                  "row, so its own field there will be too weak",
                  species.name, review.microns(matched)),
      matched / 1.5, 4 * matched);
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
  for (const WakeScales& wake : review.wakes) {
    if (check_sheath(review, wake)) return;  // its advice comes first
  }
  for (const Species& species : review.deck.species) {
    check_birthplace(review, species);
    if (review.has_bubble) check_pinch(review, species);
  }
}

std::optional<int> fewest_growing_rows(double r_max, double dr_axis, double r_fine,
                                       double highest) {
  // Gentler than the limit, so that `converge` has room for coarser rows.
  constexpr double kMostGrowth = 0.1;
  constexpr double kMostRows = 1e5;
  const double edge = r_max / dr_axis;
  const double fine = std::max(r_fine / dr_axis, RowMap::kLeastFine);
  const auto will_do = [&](int rows) {
    const RowMap map = RowMap::reaching(edge, rows, fine);
    return (edge - map.distance(rows - 1)) * dr_axis <= highest && map.growth(rows) <= kMostGrowth;
  };
  const auto enough = static_cast<int>(std::min(std::floor(edge) - 1, kMostRows));
  if (enough < fine + 2 || !will_do(enough)) return {};
  using Count = boost::counting_iterator<int>;
  return *std::partition_point(Count(static_cast<int>(fine) + 2), Count(enough),
                               std::not_fn(will_do));
}

}  // namespace dualwake
