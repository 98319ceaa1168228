#pragma once

#include <optional>

#include "core/particles/tracked_ids.hpp"
#include "gpu/kernels/records.hpp"

namespace dualwake::gpu {

/// Particles on their way between the host and the device; see RecordEntry.
using Records = std::vector<double>;

/// No more cross at once, so that a large output needs little memory on the way.
inline constexpr int kRecordsAtOnce = 1 << 18;

/// Which of a species' particles the host needs.
struct Selection {
  bool operator==(const Selection& other) const;

  std::optional<std::vector<char>> cells{};  ///< from the first column's first; or else all
  double min_kinetic = 0;
  std::optional<TrackedIds> ids{};  ///< of which the followed need no energy
};

/// Memory that one species after another uses for a moment.
struct SharedScratch {
  /// Sorts the first `count` of `list` by `keys`. Returns them in the new order.
  Pointer<int> sort(int count, int bits);

  Buffer<double> records;
  Buffer<std::uint64_t> keys, ranks;
  Buffer<int> list, count{1};
  Buffer<char> of_sort, cells;
  Buffer<CellSums> sums;
};

/// The particles of one species on the device.
template <class Real>
class DeviceSpecies {
 public:
  /// The arguments must outlive it.
  DeviceSpecies(const Species& species, const ParticleSchema& schema, const Box& box,
                SharedScratch& scratch);

  [[nodiscard]] const Particles<Real>& view() const { return view_; }
  /// With those that are gone.
  [[nodiscard]] int size() const { return size_; }

  void reserve(std::int64_t count);
  void append(const Records& records);
  /// A copy of all but the ids, which lasts until the next.
  Particles<Real> remember();

  /// An empty list with room for all particles, if `count` is zero.
  List<Real> list(Pointer<int> count);
  /// The same without notes, beside that one.
  List<Real> second_list(Pointer<int> count);
  /// Of the first particles of a list.
  Records fetch(const Particles<Real>& particles, const List<Real>& from, int count, bool removes);
  /// Lists particles by ascending id, in the shared scratch. Returns how many.
  int select(const Selection& selection, List<Real>& selected);

  /// Orders the particles by cell, which is faster, and frees the places of those that are gone.
  void sort();
  /// The edge of the window at `window_end` counts for the cell before it.
  std::vector<CellSums> sum_by_cell(double window_end);

 private:
  struct Arrays {
    Buffer<Real> values;
    Buffer<double> wides;
    Buffer<std::uint64_t> ids;
    Buffer<int> columns;
  };

  /// An empty list in the shared scratch, with room for it and its keys to be sorted.
  List<Real> list_to_sort();

  const Species& species_;
  const Box& box_;
  SharedScratch& scratch_;
  Arrays arrays_, earlier_;
  Particles<Real> view_;
  int size_ = 0;
  Buffer<int> listed_, also_listed_;
  Buffer<Real> notes_;
};

}  // namespace dualwake::gpu
