#pragma once

#include <cmath>

namespace dualwake {

/// A sum whose bits do not depend on the order of its terms, so neither on threads nor on ranks.
/// Each term is cut to a multiple of 2^-64; the sum must stay below 2^63.
class ExactSum {
 public:
  /// A term that is absurd or NaN, as in a run that blows up, counts as 2^50.
  ExactSum& operator+=(double term) {
    constexpr double kLargest = 0x1p50;
    term = std::abs(term) < kLargest ? term : kLargest;
    bits_ += static_cast<Bits>(static_cast<Signed>(term * 0x1p64));
    return *this;
  }
  ExactSum& operator+=(const ExactSum& other) {
    bits_ += other.bits_;
    return *this;
  }

  [[nodiscard]] double value() const {
    return static_cast<double>(static_cast<Signed>(bits_)) * 0x1p-64;
  }

 private:
  __extension__ using Bits = unsigned __int128;
  __extension__ using Signed = __int128;

  Bits bits_ = 0;
};

}  // namespace dualwake
