#pragma once

// The particles that a plasma loads, on which both the likely workload and the upper bounds rest.

#include <utility>

#include "modes/plan/boost.hpp"

namespace dualwake {

/// Before a z, as the laboratory would load them. Beyond the survey, the plasma goes on as it ends.
double loaded_before(const PlasmaSurvey& survey, double z);

/// The laboratory's z of the back and the front of the loaded columns, at a step that is computed.
std::pair<double, double> loaded_span(const Deck& deck, const Plan& plan, std::int64_t step);

/// The particles that a plasma has inside a radius, with the layers that a frame adds, over all
/// that the laboratory would load. The row on the axis always counts.
double plasma_share(const Deck& deck, const Plan& plan, std::size_t species, double radius);
/// The same of the electrons that one of its charge states gives to `holder`.
double freed_share(const Deck& deck, const Plan& plan, std::size_t species, std::size_t holder,
                   double radius);

}  // namespace dualwake
