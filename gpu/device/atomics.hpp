#pragma once

// What the threads of a kernel may do to a value that they share. All of it is on integers, so the
// result does not depend on their order. On the CPU they run one after another.

#include <cmath>
#include <cstdint>
#include <cstring>

#include "gpu/device/platform.hpp"

namespace dualwake::gpu {

/// Wraps around, so only the final sum needs to be in range.
DUALWAKE_DEVICE inline void add_to(std::int64_t& sum, std::int64_t term) {
#ifdef __CUDA_ARCH__
  atomicAdd(reinterpret_cast<unsigned long long*>(&sum), static_cast<unsigned long long>(term));
#else
  sum =
      static_cast<std::int64_t>(static_cast<std::uint64_t>(sum) + static_cast<std::uint64_t>(term));
#endif
}

/// Returns the count before.
DUALWAKE_DEVICE inline int count_one(int& count) {
#ifdef __CUDA_ARCH__
  return atomicAdd(&count, 1);
#else
  return count++;
#endif
}

template <class To, class From>
DUALWAKE_DEVICE To same_bits(From from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  memcpy(&to, &from, sizeof(to));
  return to;
}

/// Doubles that are not negative are ordered like their bits.
DUALWAKE_DEVICE inline void raise_to(double& largest, double value) {
  if (!(value > largest)) return;
#ifdef __CUDA_ARCH__
  atomicMax(reinterpret_cast<unsigned long long*>(&largest), same_bits<unsigned long long>(value));
#else
  largest = value;
#endif
}

/// A sum of doubles of any size below 2^50, as digits of 32 bits down to 2^-96. A digit has room
/// for the carries of 2^31 terms.
struct WideSum {
  static constexpr int kDigits = 4;

  /// A term that is absurd or NaN counts as 2^50, as in ExactSum.
  DUALWAKE_DEVICE void add(double term) {
    term = std::abs(term) < 0x1p50 ? term : 0x1p50;
    for (std::int64_t& digit : digits) {
      const auto whole = static_cast<std::int64_t>(term);
      if (whole != 0) add_to(digit, whole);
      term = (term - static_cast<double>(whole)) * 0x1p32;
    }
  }

  [[nodiscard]] double value() const {
    double sum = 0;
    for (int k = kDigits - 1; k >= 0; --k) sum = sum * 0x1p-32 + static_cast<double>(digits[k]);
    return sum;
  }

  std::int64_t digits[kDigits];
};

}  // namespace dualwake::gpu
