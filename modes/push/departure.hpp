#pragma once

#include "core/grid/domain.hpp"

namespace dualwake {

/// What a particle leaves on the wall. A boosted frame must carry it along with the laboratory.
struct WallCharge {
  Vector3 place;  ///< in tile coordinates
  double charge;
};

/// Takes a particle that has left its tile out of it: into an outbox, or into the ledger if it has
/// left the run. Throws RunError if its position is not finite.
template <class Real>
void send_away(const Deck& deck, const Domain<Real>& domain, int species, int index,
               Tile<Real>& tile, std::vector<WallCharge>& on_wall);

}  // namespace dualwake
