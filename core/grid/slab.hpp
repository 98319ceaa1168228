#pragma once

#include <algorithm>
#include <cstddef>

#include "core/grid/layout.hpp"
#include "core/support/aligned.hpp"

namespace dualwake {

/// Arrays [plane][z][row] over a range of cells and kHalo more on each side. Rows are contiguous,
/// so the wide z stencils use aligned vectors and a column is one block in each plane.
template <class T>
class Slab {
 public:
  Slab(int planes, int stride) : planes_(planes), stride_(stride) {}
  Slab(int planes, int stride, Range cells) : Slab(planes, stride) { reshape(cells); }

  [[nodiscard]] int planes() const { return planes_; }
  [[nodiscard]] int stride() const { return stride_; }
  /// The distance between planes.
  [[nodiscard]] std::ptrdiff_t plane_size() const { return plane_size_; }
  [[nodiscard]] Range cells() const { return cells_; }

  /// The aligned start of the values at one z, ghost rows first.
  T* slice(int plane, std::int64_t z) { return values_.data() + offset(plane, z); }
  [[nodiscard]] const T* slice(int plane, std::int64_t z) const {
    return values_.data() + offset(plane, z);
  }
  /// Row 0 at one z; the ghost rows have negative indices.
  T* rows(int plane, std::int64_t z) { return slice(plane, z) + kGhostRows; }
  [[nodiscard]] const T* rows(int plane, std::int64_t z) const {
    return slice(plane, z) + kGhostRows;
  }

  void clear(Range cells) {
    for (int plane = 0; plane < planes_; ++plane) {
      std::fill_n(slice(plane, cells.begin), length(cells), T{});
    }
  }

  /// Moves to other cells. Those in both ranges keep their values; all else, halos too, is zero.
  void reshape(Range cells) {
    const Range kept = cells_.overlap(cells);
    const Range needed = cells.widened(kHalo);
    if (needed.overlap(stored_) != needed || stored_.size() > 2 * needed.size() + 4 * kHalo) {
      // Room to slide, so that a moving window seldom copies.
      const int slack = values_.empty() ? 0 : cells.size() / 8 + 2 * kColumnWidth;
      reallocate({needed.begin - std::min(slack, kColumnWidth), needed.end + slack}, kept);
    } else if (kept.size() == 0) {
      clear(needed);
    } else {
      clear({needed.begin, kept.begin});
      clear({kept.end, needed.end});
    }
    cells_ = cells;
  }

 private:
  [[nodiscard]] std::size_t length(Range cells) const {
    return static_cast<std::size_t>(cells.size()) * stride_;
  }
  [[nodiscard]] std::ptrdiff_t offset(int plane, std::int64_t z) const {
    return kMaxLanes + plane * plane_size_ + (z - stored_.begin) * stride_;
  }

  void reallocate(Range stored, Range kept) {
    Slab fresh(planes_, stride_);
    fresh.stored_ = stored;
    // An odd number of cache lines between planes spreads them over the cache's sets. The spare
    // lines also let vector loads overrun a plane's ends.
    fresh.plane_size_ = round_up<std::ptrdiff_t>(fresh.length(stored), 1024) + 5 * kMaxLanes;
    fresh.values_.resize(kMaxLanes + planes_ * fresh.plane_size_);
    for (int plane = 0; plane < planes_ && kept.size() > 0; ++plane) {
      std::copy_n(slice(plane, kept.begin), length(kept), fresh.slice(plane, kept.begin));
    }
    *this = std::move(fresh);
  }

  int planes_;
  int stride_;
  Range cells_;
  Range stored_;
  std::ptrdiff_t plane_size_ = 0;
  AlignedVector<T> values_;
};

}  // namespace dualwake
