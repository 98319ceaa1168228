#pragma once

#include "core/grid/tile_particles.hpp"
#include "modes/kernels/kernels.hpp"

namespace dualwake {

/// Finds the plasma that no field has reached yet, which need not be pushed.
template <class Real>
class RestingPlasma {
 public:
  RestingPlasma(const Deck& deck, double negligible_field, const Fields<Real>& fields,
                const Kernels<Real>& kernels)
      : deck_(deck),
        schemas_(schemas_of(deck)),
        negligible_(static_cast<Real>(negligible_field)),
        fields_(fields),
        kernels_(kernels) {}

  /// A quick test: if it holds, the species is not untouched.
  [[nodiscard]] bool surely_moves(int species, const Tile<Real>& tile) const {
    return !is_at_rest(species, tile, 1);
  }

  /// Whether a species rests in the laboratory, in a tile without a field.
  [[nodiscard]] bool is_untouched(int species, const Tile<Real>& tile) const {
    return is_at_rest(species, tile, 1) && has_no_field(tile.box) &&
           is_at_rest(species, tile, tile.species[species].size());
  }

  /// Whether that holds for all that deposits. In a boosted frame, the currents of such a tile's
  /// electrons and ions cancel, and are left out with their rounding.
  [[nodiscard]] bool is_untouched(const Tile<Real>& tile) const {
    if (!has_no_field(tile.box)) return false;
    for (int species = 0; species < std::ssize(deck_.species); ++species) {
      const Species& kind = deck_.species[species];
      if (kind.mobile && !kind.test && !is_at_rest(species, tile, tile.species[species].size()))
        return false;
    }
    return true;
  }

 private:
  /// Of a species' first `count` particles.
  [[nodiscard]] bool is_at_rest(int species, const Tile<Real>& tile, int count) const {
    const Species& kind = deck_.species[species];
    if (!kind.plasma || kind.feels_external()) return count == 0;
    const ParticleSchema& schema = schemas_[species];
    Vector3 rest = deck_.frame.momentum_from_lab({});
    if (!schema.precise) rest[2] = static_cast<Real>(rest[2]);
    int still = 0;
    while (still < count && momentum_of(schema, tile.species[species], still) == rest) ++still;
    return still == count;
  }

  [[nodiscard]] bool has_no_field(const TileBox& box) const {
    const Slab<Real>& e = fields_.e;
    const Range cells = box.cells.widened(kCentredReach);
    const int first_lane =
        std::min(kGhostRows + box.first_row - kGatherMargin, e.stride() - kNodeRows);
    for (int harmonic = 0; harmonic < e.harmonics(); ++harmonic) {
      if (!kernels_.all_below(e.slice(harmonic, cells.begin) + first_lane, e.stride(), cells.size(),
                              kNodeRows, negligible_))
        return false;
    }
    return true;
  }

  const Deck& deck_;
  std::vector<ParticleSchema> schemas_;
  Real negligible_;
  const Fields<Real>& fields_;
  const Kernels<Real>& kernels_;
};

}  // namespace dualwake
