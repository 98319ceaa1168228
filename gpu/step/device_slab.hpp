#pragma once

#include <functional>

#include "core/grid/slab.hpp"
#include "gpu/kernels/slices.hpp"

namespace dualwake::gpu {

/// The memory behind some Planes.
template <class T>
class DeviceSlab {
 public:
  DeviceSlab(int planes, int cells, int stride)
      : planes_(planes), cells_(cells), stride_(stride), values_(planes * plane_size()) {}

  [[nodiscard]] int planes() const { return planes_; }
  [[nodiscard]] Planes<T> view() const { return {values_.pointer(), plane_size(), stride_}; }
  void clear() { values_.clear(); }

  /// `cells` are those of the host's slab, whose first is this one's too. They may be in the halos.
  void download(Range cells, Range lanes, Slab<T>& host, Buffer<T>& packed) const {
    const std::size_t count = copy_block(cells, lanes, host, packed, false);
    const std::vector<T> values = packed.download(count);
    const T* next = values.data();
    for (int plane = 0; plane < planes_; ++plane) {
      for (std::int64_t z = cells.begin; z < cells.end; ++z, next += lanes.size())
        std::copy_n(next, lanes.size(), host.slice(plane, z) + lanes.begin);
    }
  }

  void upload(Range cells, const Slab<T>& host, Buffer<T>& packed) {
    std::vector<T> values;
    for (int plane = 0; plane < planes_; ++plane)
      values.insert(values.end(), host.slice(plane, cells.begin), host.slice(plane, cells.end));
    packed.upload(values);
    copy_block(cells, {0, stride_}, host, packed, true);
  }

  /// Drops cells at the back of an open box, and adds empty ones at its front.
  void shift(int dropped, const DeviceSlab& scratch) {
    const CopyBlock<T> kept{
        view(), scratch.values_.pointer(), dropped, cells_ - dropped, 0, stride_, false};
    launch(kept.cells * stride_, planes_, kept);
    clear();
    launch(kept.cells * stride_, planes_,
           CopyBlock<T>{view(), kept.packed, 0, kept.cells, 0, stride_, true});
  }

  void wrap_halos() { launch(2 * kHalo * stride_, planes_, WrapHalos<T>{view(), cells_}); }

 private:
  [[nodiscard]] std::int64_t plane_size() const {
    return std::int64_t{cells_ + 2 * kHalo} * stride_;
  }

  /// Returns the number of values.
  std::size_t copy_block(Range cells, Range lanes, const Slab<T>& host, Buffer<T>& packed,
                         bool unpacks) const {
    const int per_plane = cells.size() * lanes.size();
    const std::size_t count = std::size_t{1} * planes_ * per_plane;
    launch(per_plane, planes_,
           CopyBlock<T>{view(), packed.with_room(count),
                        static_cast<int>(cells.begin - host.cells().begin), cells.size(),
                        static_cast<int>(lanes.begin), lanes.size(), unpacks});
    return count;
  }

  int planes_, cells_, stride_;
  Buffer<T> values_;
};

/// The memory behind a SliceMatrix, which is measured from the host's own code.
class DeviceMatrix {
 public:
  /// Changes one slice of a vector field in place, and linearly.
  using Operation = std::function<void(Slab<double>&)>;

  /// A matrix `in_place` leaves out the values that stay as they are, and any other those that
  /// become zero.
  DeviceMatrix(const Layout& layout, const Operation& operation, bool in_place);

  [[nodiscard]] SliceMatrix view() const {
    return {results_.pointer(), terms_.pointer(), static_cast<int>(results_.size())};
  }

 private:
  Buffer<SliceMatrix::Result> results_;
  Buffer<SliceMatrix::Term> terms_;
};

}  // namespace dualwake::gpu
