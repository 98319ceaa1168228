#pragma once

// The synchrotron light of a group of particles, in the push that they have just had.

#include <array>
#include <cstdint>

#include "core/deck/deck.hpp"
#include "modes/views/state_view.hpp"

namespace dualwake {

/// By particle, in the laboratory's terms. Where `energy` is 0, the rest means nothing.
struct Light {
  // Critical energies are binned from 1e-4 eV up, 40 to a decade.
  static constexpr double kLowestCritical = 1e-4;
  static constexpr int kPerDecade = 40;
  static constexpr int kCriticalBins = 17 * kPerDecade;

  template <class T>
  using Column = std::array<T, ParticleGroup::kMost>;

  alignas(64) Column<double> energy;  ///< in J, of all the real particles
  Column<double> critical;            ///< the critical photon energy, in eV
  Column<double> duration;            ///< of the push, times the particle's weight
  Column<double> transverse_u_squared;
  Column<double> begun;            ///< when the push began
  Column<float> place;             ///< among the bins of the critical energy
  Column<std::int32_t> angle_bin;  ///< negative outside them
};

/// A group's arrays, in the frame of the run. They are aligned, and padded to whole vectors.
struct Pushes {
  int count;
  const std::uint64_t* ids;
  const double* weights;  ///< 0 for those that do not count
  const double* z;        ///< from `origin`
  double origin;
  std::array<const double*, 3> momentum, kick;
  std::int64_t step;  ///< at which they ended
  double dt;
};

/// `deck` is the frame's, and `lab_deck` the user's.
void find_light(const Deck& deck, const Deck& lab_deck, int species, const Pushes& pushes,
                Light& light);

}  // namespace dualwake
