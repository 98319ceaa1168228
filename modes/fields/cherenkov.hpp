#pragma once

#include "modes/fields/stencils.hpp"

namespace dualwake {

/// A cold plasma that streams along z, in the frame's normalised units.
struct Stream {
  double speed = 1;
  double density = 0;  ///< omega_p^2, which is the same in any frame
};

/// The fastest growth of the numerical Cherenkov instability, by linear theory for plane waves up
/// to `transverse`, the largest eigenvalue across z. A run's own growth is 60 to 80% of this.
double cherenkov_rate(const Stencils& stencils, const Numerics& numerics, double dt,
                      double transverse, Stream stream);

}  // namespace dualwake
