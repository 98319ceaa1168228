#pragma once

// The laser and the plasma that the user's values describe, read by the deck's own readers.

#include <string>
#include <vector>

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

/// Reads the user's values on a grid that suits any laser.
Deck read_on_any_grid(const DraftDeck& draft, Document& document);

/// Whether the plasma's ends are known, which they are not for a formula or without a profile.
bool has_ends(const DraftDeck& draft);

/// Throws InputError that lists what must still be given.
void require_essentials(const DraftDeck& draft);

/// Throws InputError for values that are bad, or that contradict each other.
Experiment read_experiment(const DraftDeck& draft);

/// The highest density of electrons inside a radius, if all is fully ionized.
double ionized_density(const Experiment& experiment, double r_max);

}  // namespace dualwake
