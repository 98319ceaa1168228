#pragma once

#include "gpu/step/device_state.hpp"

namespace dualwake::gpu {

/// Records the passages of one species in a boosted frame. The device finds the few particles that
/// pass a watched time, and the host's PassageRecorder makes their records.
template <class Real>
class DeviceWatch {
 public:
  DeviceWatch(DeviceState<Real>& device, int species) : device_(device), species_(species) {}

  /// Goes before the species' push.
  void begin();
  /// Follows it, and lists the particles in `count`.
  void find(Pointer<int> count);
  /// Puts the records of so many into the tiles, which must hold none of the species.
  void record(int count);

 private:
  void note_slower();

  DeviceState<Real>& device_;
  int species_;
  std::vector<const Watch*> watches_;
  Particles<Real> before_;
  List<Real> list_;
  Buffer<WatchFilter> filters_;
  Buffer<double> times_, fastest_slow_;
  Buffer<std::uint64_t> ranks_;
};

}  // namespace dualwake::gpu
