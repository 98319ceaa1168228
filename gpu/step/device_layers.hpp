#pragma once

#include "gpu/kernels/layers.hpp"
#include "gpu/step/device_slab.hpp"
#include "modes/state/state.hpp"

namespace dualwake::gpu {

/// The charge of a boosted frame's StreamingLayers, on the device. During a step, the host's tiles
/// hold only what is yet to be added to it.
template <class Real>
class DeviceLayers {
 public:
  /// The arguments must outlive it.
  DeviceLayers(State<Real>& state, const Box& box);

  /// Adds what the tiles' buffers hold, and empties them.
  void take_from_tiles();
  /// Fills the empty buffers of one column's tiles.
  void copy_to_tiles(std::int64_t column);

  /// Follows a move of the window by one column.
  void shift();
  /// The sums of J_z, from the state's step to the next, in the tiles that are `reached`.
  Planes<double> find_current(Pointer<int> reached);
  /// Takes the layers on to the next step.
  void advance();

 private:
  [[nodiscard]] int planes_of(std::size_t buffers) const {
    return static_cast<int>(buffers) * store_.layers * store_.harmonics;
  }
  void drop_leaving(int most);

  State<Real>& state_;
  const Box& box_;
  const StreamingLayers& streaming_;
  /// Those of Tile::charge_buffer that can hold charge. The first `carrying_` carry a current.
  std::vector<int> buffers_;
  std::size_t carrying_ = 0;
  std::vector<LayerStep> steps_;
  LayerStore store_;
  Buffer<double> charge_, packed_;
  Buffer<LayerStep> device_steps_;
  Buffer<LayerAddition> additions_;
  DeviceSlab<double> moved_;
};

}  // namespace dualwake::gpu
