#pragma once

#include <sys/mman.h>

#include <concepts>
#include <cstddef>
#include <cstring>
#include <new>
#include <vector>

namespace dualwake {

/// Lanes of the widest vector in use (16 floats). Arrays are padded to a multiple of this.
inline constexpr int kMaxLanes = 16;

/// Aligns to cache lines. Large arrays ask for huge pages: the stencils stride through them, and
/// would otherwise miss in the address cache at every step.
template <class T>
struct VectorAllocator {
  using value_type = T;

  VectorAllocator() = default;
  template <class Other>
  explicit VectorAllocator(const VectorAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) {
    void* memory = ::operator new(count * sizeof(T), alignment(count));
#ifdef MADV_HUGEPAGE
    if (count * sizeof(T) >= kHugePage) madvise(memory, count * sizeof(T), MADV_HUGEPAGE);
#endif
    return static_cast<T*>(memory);
  }
  void deallocate(T* memory, std::size_t count) {
    ::operator delete(memory, alignment(count));
  }
  bool operator==(const VectorAllocator&) const = default;

 private:
  static constexpr std::size_t kHugePage = std::size_t{1} << 21U;
  static std::align_val_t alignment(std::size_t count) {
    return std::align_val_t{count * sizeof(T) >= kHugePage ? kHugePage : 64};
  }
};

template <class T>
using AlignedVector = std::vector<T, VectorAllocator<T>>;

/// Leaves new values unset, so that room which is never used costs neither time nor pages.
template <class T>
struct UnsetAllocator : VectorAllocator<T> {
  using VectorAllocator<T>::VectorAllocator;
  void construct(T* /*value*/) {}
  void construct(T* value, const T& other) { std::memcpy(value, &other, sizeof(T)); }
};

template <class T>
using UnsetVector = std::vector<T, UnsetAllocator<T>>;

template <std::integral T>
constexpr T round_up(T value, T multiple) {
  return (value + multiple - 1) / multiple * multiple;
}

/// Division towards minus infinity, for a positive divisor.
template <std::integral T>
constexpr T floor_divide(T value, T divisor) {
  return value / divisor - (value % divisor < 0 ? 1 : 0);
}

template <std::integral T>
constexpr T wrap(T value, T period) {
  return value - floor_divide(value, period) * period;
}

}  // namespace dualwake
