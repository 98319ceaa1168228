#include "modes/plan/row_advice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "modes/plan/wake_scales.hpp"

namespace dualwake {
namespace {

/// At its peak along the axis.
double wake_density(const Adviser& adviser) {
  std::vector<double> electrons{0};
  for (std::size_t s = 0; s < adviser.deck.species.size(); ++s) {
    const std::vector<double>& own = adviser.plan.surveys[s].along_axis;
    const double each = wake_electrons(adviser.deck.species[s]);
    electrons.resize(std::max(electrons.size(), own.size()));
    for (std::size_t i = 0; i < own.size(); ++i) electrons[i] += each * own[i];
  }
  return std::ranges::max(electrons);
}

WakeScales wake_of(const Adviser& adviser, const Pulse& pulse, double density) {
  return {pulse, density, adviser.plan.time(adviser.plan.steps)};
}

bool is_reported(const Deck& deck, int species) {
  return deck.species[species].work || std::ranges::count(deck.output.species, species) > 0;
}

/// Whether a beam's figures are asked for that comes from the plasma or the gas.
bool reports_trapped_beam(const Deck& deck) {
  for (int s = 0; s < std::ssize(deck.species); ++s) {
    const Species& species = deck.species[s];
    if (!species.plasma) continue;
    if (species.charge < 0 && is_reported(deck, s)) return true;
    if (species.ionizes() && is_reported(deck, species.electrons.back())) return true;
  }
  return false;
}

/// Warns that rows out to a radius are too high, and says how to get some of a good height.
void ask_for_rows(Adviser& adviser, const std::string& finding, double height, double radius) {
  const Grid& grid = adviser.deck.grid;
  const double dr = std::min(rounded_down(adviser.microns(height), 2), adviser.microns(grid.dr));
  const double r_fine = rounded_up(adviser.microns(radius), 2);
  // The rows beyond grow to about what they are now.
  const double r_max = adviser.microns(grid.r_max());
  const double outer = std::max(adviser.microns(adviser.radial().largest_height()), 2 * dr);
  const auto rows = fewest_growing_rows(r_max, dr, r_fine, outer);
  adviser.warn(adviser.deck.origins.contains("grid.dr") ? "grid.dr" : "grid.nr",
               rows
                   ? fmt::format(R"({}; use nr = {}, dr_axis = "{:.3g} um" and r_fine = "{:g} um")",
                                 finding, *rows, dr, r_fine)
                   : fmt::format(R"({}; use dr = "{:.3g} um")", finding, dr));
}

/// The sheath decides where the bubble closes, and the trapped charge is of first order in its
/// rows.
bool check_sheath(Adviser& adviser, const WakeScales& wake) {
  constexpr double kFewestRows = 4;
  const double rows = wake.skin_depth / adviser.radial().largest_height(wake.bubble_radius);
  if (!wake.blows_out() || rows >= kFewestRows || !reports_trapped_beam(adviser.deck)) return false;
  ask_for_rows(
      adviser,
      fmt::format("the bubble's sheath, out to r = {:.2g} um, has {:g} rows per skin depth, "
                  "under {:g}, so the trapped charge can be off by well over 10%",
                  adviser.microns(wake.bubble_radius), rounded_down(rows, 2), kFewestRows),
      wake.skin_depth / kGoodRowsPerSkinDepth, wake.bubble_radius);
  return true;
}

void check_birthplace(Adviser& adviser, const Species& ions, double density) {
  constexpr double kFewestRows = 3;
  const Deck& deck = adviser.deck;
  if (!ions.plasma || !ions.ionizes() || !is_reported(deck, ions.electrons.back())) return;
  double radius = 0;
  for (const Pulse& pulse : adviser.plan.pulses) {
    radius = std::max(radius, inner_shell_radius(*ions.element, pulse,
                                                 wake_of(adviser, pulse, density).a0, deck.units));
  }
  const double rows = adviser.radial().place(radius);
  if (radius == 0 || rows >= kFewestRows) return;
  ask_for_rows(
      adviser,
      fmt::format("the beam '{}' is born within {:.2g} um of the axis, which is {:g} rows, "
                  "under {:g}, so its charge and emittance will be wrong",
                  deck.species[ions.electrons.back()].name, adviser.microns(radius),
                  rounded_down(rows, 2), kFewestRows),
      radius / (2 * kFewestRows), radius);
}

/// In a bubble, a bunch swings about the size that is matched to the ions' focusing.
void check_pinch(Adviser& adviser, const Species& species, double skin_depth) {
  if (!species.bunch || species.test || species.charge > 0) return;
  const Bunch& bunch = *species.bunch;
  const double matched =
      std::sqrt(std::ranges::min(bunch.emittance) * skin_depth * std::sqrt(2 / bunch.gamma));
  const double rows = matched / adviser.radial().height_at_axis();
  // A bunch without emittance is an idealisation that no rows could resolve.
  if (rows == 0 || rows >= 0.5) return;
  ask_for_rows(
      adviser,
      fmt::format("the bubble will focus bunch '{}' to about {:.2g} um (rms), under half a "
                  "row, so its own field there will be too weak",
                  species.name, adviser.microns(matched)),
      matched / 1.5, 4 * matched);
}

/// Whether a bunch is denser than the plasma, and has the charge to empty a skin depth around it.
bool bunch_blows_out(const Species& species, double density) {
  if (!species.bunch || species.test || species.charge > 0) return false;
  const auto [x, y, z] = species.bunch->sigma;
  const double per_length = species.bunch->weight / (std::sqrt(2 * kPi) * z);
  return per_length > 2 * kPi * std::max(x * y * density, 0.25);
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

void advise_on_rows(Adviser& adviser) {
  const double density = wake_density(adviser);
  const std::vector<Species>& all = adviser.deck.species;
  bool has_bubble = false;
  if (density > 0) {
    has_bubble =
        std::ranges::any_of(all, [&](const Species& one) { return bunch_blows_out(one, density); });
    for (const Pulse& pulse : adviser.plan.pulses) {
      const WakeScales wake = wake_of(adviser, pulse, density);
      has_bubble = has_bubble || wake.blows_out();
      if (check_sheath(adviser, wake)) return;  // its advice comes first
    }
  }
  for (const Species& species : all) {
    check_birthplace(adviser, species, density);
    if (has_bubble) check_pinch(adviser, species, 1 / std::sqrt(density));
  }
}

}  // namespace dualwake
