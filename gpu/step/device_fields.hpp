#pragma once

#include "gpu/kernels/curl.hpp"
#include "gpu/step/device_slab.hpp"
#include "modes/state/state.hpp"

namespace dualwake::gpu {

/// The slabs of Fields.
enum Field { kE, kB, kMeanB, kAbsorber, kCurrent, kFields };

/// The fields on the device, and Maxwell's equations. All coefficients come from the host's state.
template <class Real>
class DeviceFields {
 public:
  /// The arguments must outlive it, and `box` follow the window.
  DeviceFields(State<Real>& state, const Box& box);

  // To and from the state's slabs.
  void upload(Field field, Range cells);
  void download(Field field, Range cells, Range lanes);

  /// Follows a move of the window.
  void shift(int cells);

  /// Finds the fields that particles gather, which last until the fields advance, and the tiles
  /// that a field has reached.
  void centre();
  [[nodiscard]] Planes<Real> nodes() const { return nodes_.view(); }
  [[nodiscard]] Pointer<int> reached() const { return reached_.pointer(); }
  DeviceSlab<Real>& current() { return slabs_[kCurrent]; }

  /// As Maxwell's, from the state's step to the next.
  void advance_e(bool with_current);
  void advance_b();
  /// Whether E has ever been absurd. Waits for the device.
  [[nodiscard]] bool has_blown_up() const { return blown_up_.download().front() != 0; }

 private:
  /// With `margin` more cells at each end.
  [[nodiscard]] Slices slices(int planes, int margin) const {
    return {planes, -margin, box_.cells + margin, box_.stride};
  }
  Slab<Real>& on_host(Field field);
  /// Puts constants on the device, for as long as this lives.
  Pointer<Real> keep(std::span<const Real> values);
  Curl<Real> make_curl(Law law);
  /// Interpolates from so many points, or from the one centre, and then compensates the shape.
  Taps<Real> make_taps(int points, double compensation);
  void apply(const Curl<Real>& curl, double time);

  State<Real>& state_;
  const Box& box_;
  std::vector<DeviceSlab<Real>> slabs_;  ///< by Field
  DeviceSlab<Real> nodes_, scratch_;
  DeviceMatrix electric_ghosts_, magnetic_ghosts_;
  std::vector<Buffer<Real>> constants_;
  Curl<Real> ampere_, faraday_;
  Taps<Real> row_centres_, row_faces_, cell_centres_, cell_faces_;
  Buffer<Real> damping_, packed_;
  Buffer<int> reached_, blown_up_{1};
};

}  // namespace dualwake::gpu
