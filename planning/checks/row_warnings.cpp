// Warnings about rows too coarse for what a run will make: a bubble's sheath, and the beam in it.

#include <algorithm>

#include "core/support/rounding.hpp"
#include "modes/fields/rows.hpp"
#include "planning/checks/checks.hpp"

namespace dualwake {
namespace {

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
  auto enough = static_cast<int>(std::min(std::floor(edge) - 1, kMostRows));
  if (enough < fine + 2 || !will_do(enough)) return {};
  for (auto too_few = static_cast<int>(fine) + 1; enough - too_few > 1;) {
    const int rows = (enough + too_few) / 2;
    (will_do(rows) ? enough : too_few) = rows;
  }
  return enough;
}

void warn_of_rows(DeckReview& review) {
  for (const WakeScales& wake : review.wakes) {
    if (check_sheath(review, wake)) return;  // its advice comes first
  }
  for (const Species& species : review.deck.species) {
    check_birthplace(review, species);
    if (review.has_bubble) check_pinch(review, species);
  }
}

}  // namespace dualwake
