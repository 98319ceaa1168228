#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "core/support/errors.hpp"

namespace dualwake {

/// The currency of messages and checkpoints.
using Bytes = std::vector<std::byte>;

template <class T>
concept PlainData = std::is_trivially_copyable_v<T>;

template <PlainData T>
void append(Bytes& bytes, const T* values, std::size_t count) {
  const auto raw = std::as_bytes(std::span(values, count));
  bytes.insert(bytes.end(), raw.begin(), raw.end());
}

template <PlainData T>
void append(Bytes& bytes, const T& value) {
  append(bytes, &value, 1);
}

/// Appends a vector or a string, preceded by its length.
template <class Sequence>
void append_sequence(Bytes& bytes, const Sequence& values) {
  append(bytes, static_cast<std::uint64_t>(values.size()));
  append(bytes, values.data(), values.size());
}

template <class Sequence>
void append_sequences(Bytes& bytes, const std::vector<Sequence>& sequences) {
  append(bytes, static_cast<std::uint64_t>(sequences.size()));
  for (const Sequence& values : sequences) append_sequence(bytes, values);
}

/// Reads back, in order, what `append` wrote.
class ByteReader {
 public:
  ByteReader() = default;
  explicit ByteReader(std::span<const std::byte> bytes) : rest_(bytes) {}

  [[nodiscard]] bool done() const { return rest_.empty(); }

  std::span<const std::byte> take(std::size_t size) {
    require(size, 1);
    const auto taken = rest_.first(size);
    rest_ = rest_.subspan(size);
    return taken;
  }

  template <PlainData T>
  void read(T* values, std::size_t count) {
    if (count > 0) std::memcpy(values, take(count * sizeof(T)).data(), count * sizeof(T));
  }

  template <PlainData T>
  T read() {
    T value{};
    read(&value, 1);
    return value;
  }

  template <class Sequence>
  void read_sequence(Sequence& values) {
    const auto count = read<std::uint64_t>();
    require(count, sizeof(typename Sequence::value_type));
    values.resize(count);
    read(values.data(), values.size());
  }

  template <class Sequence>
  void read_sequences(std::vector<Sequence>& sequences) {
    const auto count = read<std::uint64_t>();
    require(count, sizeof(count));
    sequences.resize(count);
    for (Sequence& values : sequences) read_sequence(values);
  }

 private:
  void require(std::size_t count, std::size_t size) const {
    if (count > rest_.size() / size) throw RunError("stored data ends too early");
  }

  std::span<const std::byte> rest_;
};

}  // namespace dualwake
