#pragma once

#include <vector>

#include "core/deck/deck.hpp"
#include "core/input/openpmd_file.hpp"

namespace dualwake {

struct BunchFile {
  /// At one instant. Positions are in m, momenta in m c, and weights in real particles.
  std::vector<InitialParticle> particles;
  Findings findings;
};

/// What becomes of a record `time`, which by openPMD says when each particle is at its position.
enum class BunchTime { kAuto, kDrift, kIgnore };

/// The particles whose gamma - 1 is at least `min_energy`. They must be of the kind of `species`.
/// Their weights may be of any size if they are to be `rescaled`.
BunchFile read_particles(const SeriesSource& source, const Species& species, double min_energy,
                         bool rescaled, BunchTime time);

}  // namespace dualwake
