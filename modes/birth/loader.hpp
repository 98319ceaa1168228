#pragma once

#include <vector>

#include "core/grid/domain.hpp"
#include "core/support/random.hpp"
#include "modes/deposit/streaming_layers.hpp"

namespace dualwake {

/// Puts particles into tiles. What it makes depends on the deck and the place alone.
template <class Real>
class Loader {
 public:
  /// `streaming` is null in the laboratory frame.
  Loader(const Deck& deck, Domain<Real>& domain, double dt, const StreamingLayers* streaming);

  /// The columns that hold some cells of the plasma's lattice at a step. Those cells are the grid's
  /// at step 0, and move with the laboratory.
  [[nodiscard]] Range columns_of(Range lattice, std::int64_t step) const;
  /// Fills this rank's share of such cells with the species that have a density.
  void load_plasma(Range lattice, std::int64_t step);
  /// Adds this rank's share of the bunches and the listed particles.
  void load_beams();

 private:
  /// A ring of a plasma's lattice: its radius in the particles' unit, and its normalised area.
  struct Ring {
    int row, index;
    double radius, area;
  };

  [[nodiscard]] std::vector<Ring> rings_of(const Plasma& plasma) const;
  [[nodiscard]] double lab_drift_by(std::int64_t step) const;
  void load_tile(int species, Range lattice, std::int64_t step, Tile<Real>& tile) const;
  void place_beam_particle(int species, std::uint64_t serial, const InitialParticle& particle,
                           double approach);
  void add(int species, const Birth& birth, std::int64_t step, Tile<Real>& tile) const;

  const Deck& deck_;
  Domain<Real>& domain_;
  double dt_;
  const StreamingLayers* streaming_;
  RadialGrid radial_;
  Random random_;
  std::vector<std::vector<Ring>> rings_;  ///< by species
};

/// Particle `index` of a bunch, at t = 0.
InitialParticle bunch_particle(const Bunch& bunch, std::int64_t index, int species,
                               const Random& random);

}  // namespace dualwake
