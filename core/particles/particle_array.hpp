#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "core/parallel/threads.hpp"
#include "core/particles/attributes.hpp"
#include "core/support/aligned.hpp"
#include "core/support/bytes.hpp"

namespace dualwake {

/// A particle's id: its serial number in the species that loaded it, that species, and for an
/// ionization electron the charge state that its ion reached.
constexpr std::uint64_t make_id(std::uint64_t serial, int species) {
  return (serial * kMaxSpecies + species) * 64;
}
constexpr std::uint64_t serial_of(std::uint64_t id) {
  return id / 64 / kMaxSpecies;
}
constexpr int loading_species(std::uint64_t id) {
  return static_cast<int>(id / 64 % kMaxSpecies);
}
constexpr int birth_level(std::uint64_t id) {
  return static_cast<int>(id % 64);
}

/// The particles of one species in one tile, as a structure of arrays. Whole vectors may be read
/// and written past the last particle.
template <class Real>
class ParticleArray {
 public:
  explicit ParticleArray(const ParticleSchema& schema)
      : columns_(schema.columns), wide_columns_(schema.wide_columns) {}

  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }

  Real* column(int index) { return values_.data() + offset(index); }
  [[nodiscard]] const Real* column(int index) const { return values_.data() + offset(index); }
  double* wide(int index) { return wide_.data() + offset(index); }
  [[nodiscard]] const double* wide(int index) const { return wide_.data() + offset(index); }
  [[nodiscard]] const std::uint64_t* ids() const { return ids_.data(); }
  /// From a value to the same particle's in the next column, wide or not.
  [[nodiscard]] std::ptrdiff_t column_stride() const { return capacity_; }

  void reserve(int count) {
    if (count > capacity_) reallocate(count);
  }

  /// Gives back memory that a passing crowd left unused.
  void trim() {
    if (capacity_ > size_ + size_ / 3 + 2 * kMaxLanes || size_ == 0) reallocate(size_ + size_ / 16);
  }

  /// The same from time to time, unless more are coming. Copying a crowd holds up all threads.
  void trim_if_draining() {
    if (size_ <= std::exchange(size_at_trim_, size_) && (size_ < kCrowd || capacity_ > 2 * size_))
      trim();
  }

  /// Appends a particle whose values are all zero, and returns its index.
  int add(std::uint64_t id) {
    make_room(1);
    for_each_column([&](auto* values) { values[size_] = 0; });
    ids_[size_] = id;
    return size_++;
  }

  /// Removes a particle; the last one takes its place.
  void remove(int index) { overwrite({&index, 1}, size_--); }

  /// The same for some of the particles before `end`, in descending order, with those just before
  /// `end` taking their places. The size stays, so threads can do that in ranges of their own.
  void overwrite(std::span<const int> indices, int end) {
    for_each_column([&](auto* values) {
      int last = end;
      for (const int index : indices) values[index] = values[--last];
    });
  }

  /// Keeps the first particles only.
  void truncate(int count) { size_ = count; }

  /// Copies a range of particles over another one, which it must not overlap.
  void copy(int first, int count, int destination) {
    for_each_column(
        [&](auto* values) { std::copy_n(values + first, count, values + destination); });
  }

  /// Appends a range of another array's particles.
  void add_from(const ParticleArray& other, int first, int count) {
    make_room(count);
    for (int i = 0; i < all_columns(); ++i) {
      with_column(i, other, [&](auto* own, const auto* source) {
        std::copy_n(source + first, count, own + size_);
      });
    }
    size_ += count;
  }

  /// Moves each particle first + i to first + destinations[i].
  void permute(int first, std::span<const int> destinations, std::vector<std::uint64_t>& scratch) {
    const std::size_t count = destinations.size();
    scratch.resize(count);
    for_each_column([&]<class T>(T* values) {
      auto* moved = reinterpret_cast<std::byte*>(scratch.data());
      for (std::size_t i = 0; i < count; ++i)
        std::memcpy(moved + sizeof(T) * destinations[i], values + first + i, sizeof(T));
      std::memcpy(values + first, moved, sizeof(T) * count);
    });
  }

  /// For `admit`, with the number that the receiver should expect to hold.
  void pack_some(std::span<const int> indices, int expected, Bytes& bytes) const {
    append(bytes, std::array{static_cast<int>(indices.size()), expected});
    const std::size_t start = bytes.size();
    bytes.resize(start + indices.size() * record_size());
    std::byte* next = bytes.data() + start;
    for_each_column([&]<class T>(const T* values) {
      std::byte* out = std::exchange(next, next + indices.size() * sizeof(T));
      for (const int index : indices)
        std::memcpy(std::exchange(out, out + sizeof(T)), values + index, sizeof(T));
    });
  }

  /// Packed particles that have got their places, but have yet to be copied there.
  struct Arrival {
    void copy() const {
      ByteReader reader(values);
      particles->for_each_column([&](auto* column) { reader.read(column + first, count); });
    }

    ParticleArray* particles;
    int first, count;
    std::span<const std::byte> values;
  };

  /// Whether `admit` would have to move many particles into a larger array.
  [[nodiscard]] bool would_move_crowd(ByteReader reader) const {
    return size_ >= kCrowd && size_ + reader.read<int>() > capacity_;
  }

  /// Appends the places for what `pack_some` wrote. The bytes must last until they are copied.
  [[nodiscard]] Arrival admit(ByteReader& reader) {
    const auto [count, expected] = reader.read<std::array<int, 2>>();
    make_room(count, expected);
    return {this, std::exchange(size_, size_ + count), count, reader.take(count * record_size())};
  }

  void pack(Bytes& bytes) const {
    append(bytes, static_cast<std::uint32_t>(size_));
    for_each_column([&](const auto* values) { append(bytes, values, size_); });
  }

  void unpack(ByteReader& reader) {
    const auto count = static_cast<int>(reader.read<std::uint32_t>());
    reserve(count);
    clear_after(count);
    size_ = count;
    for_each_column([&](auto* values) { reader.read(values, size_); });
  }

 private:
  static constexpr int kCrowd = 2048;

  [[nodiscard]] std::size_t offset(int index) const {
    return static_cast<std::size_t>(index) * capacity_;
  }
  [[nodiscard]] std::size_t record_size() const {
    return columns_ * sizeof(Real) + (wide_columns_ + 1) * sizeof(double);
  }

  template <class Self, class Visit>
  static void visit_columns(Self& self, const Visit& visit) {
    for (int i = 0, count = self.columns_; i < count; ++i) visit(self.column(i));
    for (int i = 0, count = self.wide_columns_; i < count; ++i) visit(self.wide(i));
    visit(self.ids_.data());
  }
  template <class Visit>
  void for_each_column(const Visit& visit) {
    visit_columns(*this, visit);
  }
  template <class Visit>
  void for_each_column(const Visit& visit) const {
    visit_columns(*this, visit);
  }

  [[nodiscard]] int all_columns() const { return columns_ + wide_columns_ + 1; }
  /// Calls visit(own, source) with one of all columns, and the same of another array.
  template <class Visit>
  void with_column(int i, const ParticleArray& other, const Visit& visit) {
    if (i < columns_) return visit(column(i), other.column(i));
    i -= columns_;
    i < wide_columns_ ? visit(wide(i), other.wide(i)) : visit(ids_.data(), other.ids());
  }

  void make_room(int count, int expected = 0) {
    const int needed = size_ + count;
    if (needed > capacity_) {
      const int wanted = std::max(needed, expected);
      reallocate(wanted + std::clamp(8 * count, wanted / 8, wanted / 4));
    }
    clear_after(needed);
  }

  /// The kernels read whole vectors, so what follows the last particle must be harmless.
  void clear_after(int count) {
    if (count <= set_) return;
    set_ = std::min(round_up(count, 4 * kMaxLanes), capacity_);
    for_each_column([&](auto* values) { std::fill(values + count, values + set_, 0); });
  }

  void reallocate(int count) {
    int capacity = round_up(count, kMaxLanes);
    // Columns a multiple of 4 kB apart would compete for the same cache sets.
    if (capacity > 0 && capacity % 128 == 0) capacity += kMaxLanes;
    if (capacity == capacity_) return;
    ParticleArray old(ParticleSchema{});
    old.values_.swap(values_);
    old.wide_.swap(wide_);
    old.ids_.swap(ids_);
    old.capacity_ = capacity_;
    values_ = UnsetVector<Real>(std::size_t{1} * columns_ * capacity);
    wide_ = UnsetVector<double>(std::size_t{1} * wide_columns_ * capacity);
    ids_ = UnsetVector<std::uint64_t>(capacity);
    capacity_ = capacity;
    set_ = std::min(round_up(size_, 4 * kMaxLanes), capacity_);
    const auto copy_column = [&](int i) {
      with_column(i, old, [&](auto* own, const auto* source) {
        std::fill(std::copy_n(source, size_, own), own + set_, 0);
      });
    };
    if (size_ >= kCrowd) parallel_for(all_columns(), copy_column);
    for (int i = 0; size_ < kCrowd && i < all_columns(); ++i) copy_column(i);
  }

  int columns_;
  int wide_columns_;
  int size_ = 0;
  int capacity_ = 0;
  int set_ = 0;  ///< the values from here on have never been set
  int size_at_trim_ = 0;
  UnsetVector<Real> values_;
  UnsetVector<double> wide_;
  UnsetVector<std::uint64_t> ids_;
};

}  // namespace dualwake
