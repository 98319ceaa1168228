#pragma once

// The numerics that an experiment needs. Each may rest on the species' roles, and on those above
// it. docs/choices.md has the measurements behind them.

#include <array>

#include "modes/plan/conditions.hpp"

namespace dualwake {

/// Of an element.
Chosen<bool> choose_mobility(const Conditions& conditions, int species);
Chosen<int> choose_modes(const Conditions& conditions);
Chosen<int> choose_shape(const Conditions& conditions);
Chosen<Compensation> choose_compensation(const Conditions& conditions);
Chosen<Precision> choose_precision(const Conditions& conditions);
/// Of the species that share a key, as the ions of a gas do.
Chosen<std::array<int, 3>> choose_per_cell(const Conditions& conditions, const std::string& key);

/// Why the run needs m = 2, since a pulse drives the plasma differently along and across its field;
/// empty if it does not.
std::string why_third_mode(const Conditions& conditions);

/// The fewest that hold a bunch's field; 1 if that is lost in a far stronger wake. Above kMaxModes
/// if none do.
int modes_for_field(const Conditions& conditions, const Species& beam);

/// Of a frame that does not lose the wake in rounding.
double highest_gamma_in_single(const Conditions& conditions);

/// Whether rings of under 2 x modes particles would bias a run. Those of a trace of gas add only a
/// little noise.
bool needs_full_rings(const Deck& deck, const Plan& plan, std::size_t species);

/// By how much the density of ions changes where it matters, per charge over mass.
double ion_response(const Conditions& conditions);
inline constexpr double kMostIonResponse = 0.05;

/// The share by which the grid heats a warm plasma while it is in the box.
double grid_heating(const Conditions& conditions, std::size_t species, int shape, int per_cell);
/// More is harmless where a driver gives the plasma far more energy than its heat.
double harmless_heating(const Deck& deck);

}  // namespace dualwake
