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
/// current. They were loaded in layers along z, and a layer moves as a whole. So only its charge on
/// the rows is kept, which gives the current of all its particles at next to no cost.
class StreamingLayers {
 public:
  StreamingLayers(const Deck& deck, const Layout& layout, double dt);

  /// A layer of one tile, and its z there.
  struct Place {
    int layer = 0, cell = 0;
    double z = 0;
  };

  [[nodiscard]] double lab_drift() const { return lab_drift_; }
  [[nodiscard]] int layers_per_cell() const { return static_cast<int>(offsets_.size()); }
  /// Where a layer lies in its cell.
  [[nodiscard]] double phase(int layer, std::int64_t step) const;
  /// The tile's layer that is closest to a z, within that z's cell.
  [[nodiscard]] Place nearest(double z, std::int64_t step) const;
  /// Adds the charge of a particle at `across`, in tile coordinates.
  void add(const Place& place, const Vector3& across, double charge, const TileBox& box,
           std::vector<double>& buffer) const;
  /// Adds the moves that take a charge along z, from a place to another z.
  template <class Real>
  static void carry(const Vector3& from, double to, double charge, std::vector<Move<Real>>& moves);

  /// The layer that takes the charge which a particle has left on the wall during a step. It has
  /// yet to make that step, and will carry the charge for that part of its way.
  [[nodiscard]] Place heir_of(const WallCharge& left, std::int64_t step) const {
    return nearest(left.place[2] + lab_drift_, step);
  }

  /// Adds the tile's layers' J_z, from a step to the next, to its deposit buffer.
  template <class Real>
  void add_current(std::int64_t step, Tile<Real>& tile) const;
  /// Takes the layers on to the next step, and puts those that leave into the outbox.
  template <class Real>
  void advance(std::int64_t step, Tile<Real>& tile) const;
  /// Adds `factor` times some layers to an ordinary buffer of charge.
  void spread(const std::vector<double>& layers, double factor, std::int64_t step,
              const TileBox& box, std::vector<double>& buffer) const;

 private:
  const Deck& deck_;
  Harmonics harmonics_;
  double lab_drift_;
  std::vector<double> offsets_;  ///< of a cell's layers, in the lattice
};

}  // namespace dualwake
