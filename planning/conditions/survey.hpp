#pragma once

#include <vector>

#include "core/deck/deck_messages.hpp"
#include "modes/plan/plan.hpp"

namespace dualwake {

/// Samples the profiles at so many radii, wherever the window gets in the plan's steps. Fills in
/// the plan's surveys and densities. A formula that is negative or NaN is a fault.
void survey_plasmas(const Deck& deck, bool mirrored, int radii, Plan& plan, DeckMessages& faults);

/// The electrons in each slice of the axis, with so many for one particle of each species.
std::vector<double> electrons_along_axis(const Deck& deck, const std::vector<PlasmaSurvey>& surveys,
                                         double (*each)(const Species&));

/// A stretch over which a density rises or falls steadily.
struct Ramp {
  double from = 0, to = 0;  ///< densities
  double length = 0;        ///< in cells, at its steepest slope
  bool is_edge = false;     ///< a step from or to vacuum
};
/// Those that change the density by more than 5% of its peak.
std::vector<Ramp> ramps_of(const std::vector<double>& density, double slice);

}  // namespace dualwake
