#pragma once

// A cell of a boosted frame holds many of the laboratory's, so a plasma has far fewer layers of
// particles there. These are the layers that are added where that matters.

#include "modes/plan/conditions.hpp"

namespace dualwake {

/// More would cost more in the sheets of their background than the frame saves.
inline constexpr int kMostPlasmaLayers = 16;

/// Factors on per_cell[0].
struct Layers {
  Chosen<int> dopant{1, "there is no dopant"};
  Chosen<int> plasma{1, "its electrons only carry the wake"};
  double r_max = 0;          ///< of the plasma's, in the laboratory's cells
  bool are_too_few = false;  ///< since kMostPlasmaLayers is not enough
};

Layers choose_layers(const Conditions& conditions, const Frame& frame);

/// Whether `Layers::plasma` applies to a species.
inline bool takes_plasma_layers(const Species& species) {
  return species.role != Role::kDopant && (species.ionizes() || species.mass <= 1);
}

}  // namespace dualwake
