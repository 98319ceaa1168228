#pragma once

// A cell of a boosted frame holds many of the laboratory's, so a plasma has far fewer layers of
// particles there. These are the layers that are added where that matters.

#include "modes/plan/boost.hpp"
#include "planning/conditions/conditions.hpp"

namespace dualwake {

/// Factors on per_cell[0].
struct Layers {
  Chosen<int> dopant{1, "there is no dopant"};
  Chosen<int> plasma{1, "its electrons only carry the wake"};
  double r_max = 0;          ///< of the plasma's, in the laboratory's cells
  bool are_too_few = false;  ///< since the plasma needs more than it can have
};

Layers choose_layers(const Conditions& conditions, const Frame& frame);

/// Puts the plasmas of the frame's deck on its lattice, with the layers asked for or chosen.
void boost_plasmas(const Conditions& conditions, Boosted& boosted);

}  // namespace dualwake
