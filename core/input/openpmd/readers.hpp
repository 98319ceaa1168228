#pragma once

// What a deck can take from an openPMD file. The readers return SI values, note what they find in
// the series, and throw InputError. `name` may be empty if the file has one mesh or species.

#include "core/deck/deck.hpp"
#include "core/input/openpmd/series.hpp"

namespace dualwake::openpmd {

/// A scalar mesh over z, or z and r (mode 0 of thetaMode).
ProfileMesh read_density(Series& series, const std::string& name);

struct Pulse {
  double angular_frequency = 0;
  std::array<std::complex<double>, 2> polarization;
  SampledEnvelope envelope;
};

/// A mesh of the LaserEnvelope extension over r or x and y, and t or z. Its amplitude may be in any
/// unit if it is to be `rescaled`.
Pulse read_pulse(Series& series, const std::string& name, bool rescaled);

/// What becomes of a record `time`, which by openPMD says when each particle is at its position.
enum class BunchTime { kAuto, kDrift, kIgnore };

struct BunchRequest {
  std::string name;
  double min_energy = 0;  ///< the least gamma - 1
  bool rescaled = false;  ///< whether the weights may be of any size
  BunchTime time = BunchTime::kAuto;
};

/// Particles of the kind of `species`, at one instant. Positions are in m, momenta in m c, and
/// weights in real particles.
std::vector<InitialParticle> read_particles(Series& series, const Species& species,
                                            const BunchRequest& request);

}  // namespace dualwake::openpmd
