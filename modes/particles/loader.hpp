#pragma once

#include <vector>

#include "core/grid/domain.hpp"
#include "core/support/random.hpp"
#include "modes/particles/particle.hpp"

namespace dualwake {

/// Puts particles into tiles. What it makes depends on the deck and the place alone.
template <class Real>
class Loader {
 public:
  Loader(const Deck& deck, Domain<Real>& domain);

  /// Fills this rank's share of some columns with the species that have a density.
  void load_plasma(Range columns, double time);
  /// Adds this rank's share of the bunches and the listed particles.
  void load_beams();

 private:
  /// A ring of a plasma's lattice: its radius in the particles' unit, and its normalised area.
  struct Ring {
    int row, index;
    double radius, area;
  };

  [[nodiscard]] std::vector<Ring> rings_of(const Plasma& plasma) const;
  void load_tile(int species, double time, Tile<Real>& tile) const;
  void place_beam_particle(int species, std::uint64_t serial, const InitialParticle& particle);
  void add(int species, const Birth& birth, Tile<Real>& tile) const;

  const Deck& deck_;
  Domain<Real>& domain_;
  RadialGrid radial_;
  Random random_;
  std::vector<std::vector<Ring>> rings_;  ///< by species
};

/// Particle `index` of a bunch, at t = 0.
InitialParticle bunch_particle(const Bunch& bunch, std::int64_t index, int species,
                               const Random& random);

}  // namespace dualwake
