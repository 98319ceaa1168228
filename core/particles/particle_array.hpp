#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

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

  void reserve(int count) {
    if (count > capacity_) reallocate(count);
  }

  /// Gives back memory that a passing crowd left unused.
  void trim() {
    if (capacity_ > size_ + size_ / 3 + 2 * kMaxLanes || size_ == 0) reallocate(size_ + size_ / 16);
  }

  /// Appends a particle whose values are all zero, and returns its index.
  int add(std::uint64_t id) {
    grow();
    for_each_column([&](auto* values) { values[size_] = 0; });
    ids_[size_] = id;
    return size_++;
  }

  /// Removes a particle; the last one takes its place.
  void remove(int index) {
    --size_;
    for_each_column([&](auto* values) { values[index] = values[size_]; });
  }

  /// Moves each particle i to destinations[i].
  void permute(std::span<const int> destinations, std::vector<std::uint64_t>& scratch) {
    scratch.resize(size_);
    for_each_column([&]<class T>(T* values) {
      auto* moved = reinterpret_cast<std::byte*>(scratch.data());
      for (int i = 0, count = size_; i < count; ++i) {
        std::memcpy(moved + sizeof(T) * destinations[i], values + i, sizeof(T));
      }
      std::memcpy(values, moved, sizeof(T) * size_);
    });
  }

  void pack_one(int index, Bytes& bytes) const {
    const std::size_t start = bytes.size();
    bytes.resize(start + record_size());
    std::byte* next = bytes.data() + start;
    for_each_column([&](const auto* values) {
      std::memcpy(next, values + index, sizeof(*values));
      next += sizeof(*values);
    });
  }

  void unpack_one(ByteReader& reader) {
    grow();
    const std::byte* next = reader.take(record_size()).data();
    for_each_column([&, index = size_](auto* values) {
      std::memcpy(values + index, next, sizeof(*values));
      next += sizeof(*values);
    });
    ++size_;
  }

  void pack(Bytes& bytes) const {
    append(bytes, static_cast<std::uint32_t>(size_));
    for_each_column([&](const auto* values) { append(bytes, values, size_); });
  }

  void unpack(ByteReader& reader) {
    const auto count = static_cast<int>(reader.read<std::uint32_t>());
    reserve(count);
    size_ = count;
    for_each_column([&](auto* values) { reader.read(values, size_); });
  }

 private:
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

  void grow() {
    if (size_ == capacity_) reallocate(size_ + size_ / 8 + 1);
  }

  void reallocate(int count) {
    int capacity = round_up(count, kMaxLanes);
    // Columns a multiple of 4 kB apart would compete for the same cache sets.
    if (capacity > 0 && capacity % 128 == 0) capacity += kMaxLanes;
    if (capacity == capacity_) return;
    move_columns(values_, columns_, capacity);
    move_columns(wide_, wide_columns_, capacity);
    move_columns(ids_, 1, capacity);
    capacity_ = capacity;
  }

  template <class T>
  void move_columns(AlignedVector<T>& values, int columns, std::size_t capacity) const {
    AlignedVector<T> moved(columns * capacity);
    for (int i = 0; i < columns; ++i) {
      std::copy_n(values.data() + offset(i), size_, moved.data() + i * capacity);
    }
    values = std::move(moved);
  }

  int columns_;
  int wide_columns_;
  int size_ = 0;
  int capacity_ = 0;
  AlignedVector<Real> values_;
  AlignedVector<double> wide_;
  AlignedVector<std::uint64_t> ids_;
};

}  // namespace dualwake
