#pragma once

#include <atomic>
#include <mutex>

#include "gpu/step/device_state.hpp"

namespace dualwake::gpu {

/// Copies into the host's state the parts of the device's that are asked for, and no others.
/// Between steps, any number of threads may ask at once.
template <class Real>
class HostCopy {
 public:
  explicit HostCopy(DeviceState<Real>& device);

  /// Goes before a step, and leaves the tiles without particles or layers.
  void forget_tiles();
  /// Follows any change of the fields on the device.
  void forget_fields();

  /// The cells may reach into the halos.
  void need(std::initializer_list<Field> fields, Range cells);
  void need_all(std::initializer_list<Field> fields) { need(fields, with_halos()); }
  /// E and the mean B in the two rows at r_max.
  void need_rim();
  void need_layers(Range columns);

  /// The tiles hold these particles of a species and no others, until others are asked for.
  void hold(int species, const Selection& wanted);
  /// The particles in some ranges of cells.
  [[nodiscard]] Selection in_cells(std::span<const Range> ranges) const;

  /// Of a mobile species, from the first column's first cell on.
  const std::vector<CellSums>& cell_sums(int species);

 private:
  struct HeldSpecies {
    std::optional<Selection> selection;
    std::vector<CellSums> sums;
  };

  [[nodiscard]] Range with_halos() const { return state_.domain.cells().widened(kHalo); }

  DeviceState<Real>& device_;
  State<Real>& state_;
  std::mutex device_lock_;
  /// By field, whether the host has each block of kColumnWidth cells.
  std::vector<std::vector<std::atomic<bool>>> has_block_;
  std::vector<HeldSpecies> species_;
  std::vector<std::int64_t> layer_columns_;
};

}  // namespace dualwake::gpu
