#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "gpu/device/platform.hpp"

namespace dualwake::gpu {

template <class T>
class Buffer;

/// Points into the device's memory. Only a Buffer makes one, so no address of the host gets into a
/// kernel, which a build for the CPU could not notice.
template <class T>
class Pointer {
 public:
  Pointer() = default;

  DUALWAKE_DEVICE T& operator[](std::int64_t i) const { return address_[i]; }
  DUALWAKE_DEVICE Pointer operator+(std::int64_t i) const { return Pointer(address_ + i); }
  DUALWAKE_DEVICE explicit operator bool() const { return address_ != nullptr; }
  /// For scratch memory that holds one type after another.
  template <class Other>
  [[nodiscard]] Pointer<Other> as() const {
    return Pointer<Other>(reinterpret_cast<Other*>(address_));
  }

 private:
  friend class Buffer<T>;
  template <class>
  friend class Pointer;
  DUALWAKE_DEVICE explicit Pointer(T* address) : address_(address) {}

  T* address_ = nullptr;
};

/// The bytes that all buffers hold, and the most that they have held.
struct MemoryUse {
  static inline std::size_t now = 0, peak = 0;
};

/// An array in the device's memory. One thread at a time may use the device.
template <class T>
class Buffer {
 public:
  Buffer() = default;
  /// Filled with zeros.
  explicit Buffer(std::size_t size) : memory_(nullptr, {size * sizeof(T)}) {
    if (size == 0) return;
    memory_.reset(static_cast<T*>(allocate(size * sizeof(T))));
    MemoryUse::peak = std::max(MemoryUse::peak, MemoryUse::now += size * sizeof(T));
    clear();
  }
  explicit Buffer(std::span<const T> values) : Buffer(values.size()) { upload(values); }

  [[nodiscard]] std::size_t size() const { return memory_.get_deleter().bytes / sizeof(T); }
  [[nodiscard]] Pointer<T> pointer() const { return Pointer<T>(address()); }
  /// For the functions of platform.hpp alone.
  [[nodiscard]] T* address() const { return memory_.get(); }

  /// Grows if it must, and then loses its values.
  Pointer<T> with_room(std::size_t count) {
    if (count > size()) {
      *this = Buffer();
      *this = Buffer(count + count / 4);
    }
    return pointer();
  }

  void clear() {
    if (memory_) set_to_zero(address(), size() * sizeof(T));
  }
  /// To its start, for which it makes room.
  Pointer<T> upload(std::span<const T> values) {
    with_room(values.size());
    if (!values.empty()) copy_to_device(address(), values.data(), values.size_bytes());
    return pointer();
  }
  /// Its first values.
  [[nodiscard]] std::vector<T> download(std::size_t count) const {
    std::vector<T> values(count);
    if (count > 0) copy_to_host(values.data(), address(), count * sizeof(T));
    return values;
  }
  [[nodiscard]] std::vector<T> download() const { return download(size()); }
  void copy_from(const Buffer& other, std::size_t count, std::size_t from = 0, std::size_t to = 0) {
    if (count > 0) copy_on_device(address() + to, other.address() + from, count * sizeof(T));
  }

 private:
  struct Release {
    void operator()(T* memory) const {
      release(memory);
      MemoryUse::now -= bytes;
    }
    std::size_t bytes;
  };

  std::unique_ptr<T, Release> memory_{nullptr, Release{0}};
};

}  // namespace dualwake::gpu
