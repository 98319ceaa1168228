#pragma once

#include "modes/plan/plan.hpp"

namespace dualwake {

/// Upper estimates, with every element fully ionized.
struct Needs {
  double particles = 0;
  double particle_bytes = 0, field_bytes = 0;  ///< over all ranks
  double loaded_bytes = 0;                     ///< of the particles before any ionization
  double track_bytes = 0;                      ///< on the first rank

  [[nodiscard]] double bytes() const { return particle_bytes + field_bytes + track_bytes; }
};

/// Of one particle, in a tile or a checkpoint.
double stored_bytes(const Deck& deck, const Species& species);

Needs estimate_needs(const Deck& deck, const Plan& plan);

}  // namespace dualwake
