#pragma once

#include <vector>

#include "core/grid/tile.hpp"
#include "core/support/random.hpp"
#include "modes/birth/adk.hpp"
#include "modes/deposit/streaming_layers.hpp"
#include "modes/kernels/kernels.hpp"

namespace dualwake {

/// An ion leaves a charge state when the integral of its rate passes a depth drawn on entering
/// it. That is the same law as a draw in every step, at the cost of one draw per level.
double draw_depth(const Deck& deck, const Random& random, std::uint64_t ion, int charge_state);

/// The field ionization of one species.
template <class Real>
class Ionization {
 public:
  /// `streaming` is null in the laboratory frame.
  Ionization(const Deck& deck, int species, double dt, const StreamingLayers* streaming);

  [[nodiscard]] int species() const { return species_; }
  [[nodiscard]] const RateTable<Real>& rates() const { return table_; }
  /// Lists the ions that the workspace's field bounds, up to `largest`, could ionize. Returns how
  /// many it looked at.
  int find_exposed(const Kernels<Real>& kernels, Real largest, const ParticleArray<Real>& ions,
                   Workspace<Real>& scratch) const;

  /// Ionizes the exposed ions in the centred fields of a step. The electrons join the tile with
  /// their ions' velocities at that time, and the moves that pay for them join the workspace.
  void ionize(const Kernels<Real>& kernels, std::int64_t step, Tile<Real>& tile,
              Workspace<Real>& scratch) const;
  /// The part of that which follows the kernel, for the ions that the workspace lists as ionized.
  void release_electrons(std::int64_t step, Tile<Real>& tile, Workspace<Real>& scratch) const;

 private:
  /// The weight of the electron that an ion gives to a species. Of a dopant's finer layers, only
  /// one in each set gives outer electrons, and those stand for the set.
  [[nodiscard]] double electron_weight(const ParticleArray<Real>& ions, int ion,
                                       int receiver) const;
  /// `age` is the time from the birth to this step, in the ion's own.
  void release_electron(int ion, int charge_state, const Vector3& field, double age,
                        std::int64_t step, Tile<Real>& tile, Workspace<Real>& scratch) const;

  const Deck& deck_;
  int species_;
  double dt_, proper_dt_;
  const StreamingLayers* streaming_;
  Random random_;
  std::vector<ParticleSchema> schemas_;
  std::vector<AdkLevel> levels_;
  RateTable<Real> table_;
};

}  // namespace dualwake
