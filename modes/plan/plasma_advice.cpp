#include <fmt/format.h>

#include <algorithm>

#include "modes/plan/adviser.hpp"
#include "modes/plan/row_advice.hpp"
#include "modes/plan/survey.hpp"

namespace dualwake {
namespace {

void check_lattice(Adviser& adviser, const Species& species, const Plasma& plasma,
                   const PlasmaSurvey& survey) {
  const int modes = adviser.deck.grid.modes;
  const std::string key = "species." + species.name;
  const auto around = [](const Zone& zone) { return zone.count[2]; };
  const int per_ring = around(std::ranges::min(plasma.zones, {}, around));
  if (modes > 1 && per_ring < 2 * modes && needs_full_rings(species, survey, adviser.plan)) {
    adviser.warn(key + ".per_cell",
                 fmt::format("{} particles per ring are fewer than 2 x modes, so the "
                             "modes alias into each other; use at least {}",
                             per_ring, 2 * modes));
  }
  if (adviser.deck.numerics.shape == 1 && plasma.zone_of(adviser.deck.grid, 0).count[1] == 1 &&
      modes > 1) {
    adviser.warn(key + ".per_cell",
                 "with linear shapes, one ring per cell gives wrong currents next to the axis; use "
                 "two, or shape = 2");
  }
  if (survey.peak_density == 0) {
    adviser.warn(key + ".profile",
                 "the window never reaches this plasma: its density is zero all along the run");
  }
}

/// A warm plasma heats up until its Debye length is a fair part of a cell, if it stays long enough.
void check_debye_length(Adviser& adviser, const Species& species, const Plasma& plasma,
                        const PlasmaSurvey& survey) {
  constexpr double kMostLengthsPerCell = 5;
  constexpr double kHarmlessStay = 40;  // in 1 / omega_p
  const Grid& grid = adviser.deck.grid;
  const double u = std::ranges::max(plasma.thermal_u);
  if (u == 0 || species.test || !species.mobile || species.mass > 1) return;
  const double frequency = std::sqrt(survey.peak_density);
  const double debye = u / frequency;
  const double cell = std::max(1.0, adviser.radial().largest_height(plasma.r_max));
  double stay = adviser.plan.time(adviser.plan.steps);
  if (grid.window_speed > 0) stay = std::min(stay, grid.window_start + grid.nz / grid.window_speed);
  if (cell < kMostLengthsPerCell * debye || stay * frequency < kHarmlessStay) return;
  const std::string key = "species." + species.name;
  adviser.warn(
      key + (adviser.deck.origins.contains(key + ".temperature") ? ".temperature" : ".thermal_u"),
      fmt::format("the Debye length is {:.2g} um, 1/{:.0f} of a cell, so the grid will heat this "
                  "plasma during its {:.0f} / wp in the box; if its temperature matters, use cells "
                  "under {:g} um, numerics.shape = 3 or more particles",
                  adviser.microns(debye), cell / debye, stay * frequency,
                  rounded_down(adviser.microns(kMostLengthsPerCell * debye), 2)));
}

}  // namespace

void advise_on_plasmas(Adviser& adviser) {
  double height = 0;
  for (std::size_t i = 0; i < adviser.deck.species.size(); ++i) {
    const Species& species = adviser.deck.species[i];
    if (!species.plasma) continue;
    height = std::max(height, adviser.radial().largest_height(species.plasma->r_max));
    check_lattice(adviser, species, *species.plasma, adviser.plan.surveys[i]);
    check_debye_length(adviser, species, *species.plasma, adviser.plan.surveys[i]);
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
