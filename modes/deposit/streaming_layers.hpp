#pragma once

#include <vector>

#include "core/grid/tile_particles.hpp"
#include "modes/kernels/kernels.hpp"

namespace dualwake {

/// The dt next to `wanted` in which the laboratory moves by whole grains.
inline double step_of_whole_grains(double wanted, const Frame& frame) {
  return std::max(std::floor(wanted * frame.beta() / kLatticeGrain), 1.0) * kLatticeGrain /
         frame.beta();
}

/// How far the laboratory moves back through the frame in a step, in cells.
inline double lab_drift_per_step(double dt, const Frame& frame) {
  return std::round(dt * frame.beta() / kLatticeGrain) * kLatticeGrain;
}

/// Where in a cell of the plasma's lattice one of its layers lies.
inline double layer_offset(int layer, int layers, const Frame& frame) {
  const double middle = (layer + 0.5) / layers;
  return frame.moves() ? std::round(middle / kLatticeGrain) * kLatticeGrain : middle;
}

/// Immobile ions and the neutralising background stream through a boosted frame, and so carry a
/// current. They were loaded in layers, which move as a whole. So each layer's charge is kept as a
/// sheet, summed over its rings, and gives the current of its particles at next to no cost.
class StreamingLayers {
 public:
  StreamingLayers(const Deck& deck, const Layout& layout, double dt);

  /// A sheet of one tile, and its z there.
  struct Place {
    int sheet = 0, cell = 0;
    double z = 0;
  };

  [[nodiscard]] double lab_drift() const { return lab_drift_; }
  /// The tile's sheet that is closest to a z, within that z's cell.
  [[nodiscard]] Place nearest(double z, std::int64_t step) const;
  /// Adds the charge of a particle at `across`, in tile coordinates.
  void add(const Place& place, const Vector3& across, double charge, const TileBox& box,
           std::vector<double>& buffer) const;
  /// Adds the moves that take a charge along z, from a place to another z.
  template <class Real>
  static void carry(const Vector3& from, double to, double charge, std::vector<Move<Real>>& moves);

  /// Adds the tile's sheets' J_z, from a step to the next, to its deposit buffer.
  template <class Real>
  void add_current(std::int64_t step, Tile<Real>& tile) const;
  /// Takes the sheets on to the next step, and puts those that leave into the outbox.
  template <class Real>
  void advance(std::int64_t step, Tile<Real>& tile) const;
  /// Adds `factor` times some sheets to an ordinary buffer of charge.
  void spread(const std::vector<double>& sheets, double factor, std::int64_t step,
              const TileBox& box, std::vector<double>& buffer) const;

 private:
  /// Where a sheet lies in its cell.
  [[nodiscard]] double phase(int sheet, std::int64_t step) const;

  const Deck& deck_;
  Harmonics harmonics_;
  double lab_drift_;
  std::vector<double> offsets_;  ///< of a cell's sheets, in the lattice
};

}  // namespace dualwake
