#pragma once

// The laser and the plasma that the user's values describe, read by the deck's own readers.

#include "core/deck/deck.hpp"
#include "tools/new/draft_deck.hpp"

namespace dualwake {

/// In the units of `deck`.
struct Experiment {
  Deck deck;                  ///< with a stand-in for the grid and the time
  double start = 0, end = 0;  ///< of the plasma, or of the run if the plasma has none
  double entrance = 0;        ///< where the density first nears `usual_density`
  double usual_density = 0;   ///< the median on the axis, of the electrons that carry the wake
  double peak_density = 0;    ///< of those
};

/// Also chooses the gases' ramps, which are part of the plasma. Throws InputError for values that
/// are missing or bad, or that contradict each other.
Experiment read_experiment(DraftDeck& draft);

/// The highest density of electrons inside a radius, if all is fully ionized.
double ionized_density(const Experiment& experiment, double r_max);

}  // namespace dualwake
