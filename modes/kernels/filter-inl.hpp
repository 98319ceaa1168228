// Symmetric filters along z, on a vector of rows.

#if defined(DUALWAKE_FILTER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DUALWAKE_FILTER_INL
#undef DUALWAKE_FILTER_INL
#else
#define DUALWAKE_FILTER_INL
#endif

#include "modes/kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {

/// Slices that are filtered together: two units, with four multiply-adds under way in each.
inline constexpr int kGroup = 8;

template <class D>
using Group = std::array<hn::Vec<D>, kGroup>;

/// sums[s] += sum_j taps[j] (up[s + j] + down[s - j]) for kTaps taps, which share their loads.
template <int kTaps, class D, class Real>
HWY_INLINE void add_taps(D d, Group<D>& sums, const Real* up, const Real* down,
                         std::ptrdiff_t stride, const Real* taps) {
  std::array<hn::Vec<D>, kGroup + kTaps - 1> above;
  std::array<hn::Vec<D>, kGroup + kTaps - 1> below;
  std::array<hn::Vec<D>, kTaps> weights;
  up = in_register(up);
  down = in_register(down - (kTaps - 1) * stride);
  const auto load = [&](int i) DUALWAKE_INLINE {
    above[i] = load_once(d, up + i * stride);
    below[i] = load_once(d, down + i * stride);
  };
  unrolled<kTaps>([&](int j) DUALWAKE_INLINE { weights[j] = hn::Set(d, taps[j]); });
  unrolled<kTaps - 1>(load);
  unrolled<kGroup>([&](int s) DUALWAKE_INLINE {
    load(s + kTaps - 1);
    unrolled<kTaps>([&](int j) DUALWAKE_INLINE {
      sums[s] = add_tap(sums[s], weights[j], above[s + j], below[s + kTaps - 1 - j]);
    });
  });
}

/// Adds the filtered slices from `in` on. The filter's centre tap is halved. `meanwhile` is called
/// every few taps.
template <class D, class Real, class Meanwhile>
HWY_INLINE void add_filtered(D d, Group<D>& sums, const Real* in, std::ptrdiff_t stride,
                             std::span<const Real> taps, const Meanwhile& meanwhile) {
  const auto count = static_cast<int>(taps.size());
  int j = 0;
  const auto add = [&]<int kTaps>() DUALWAKE_INLINE {
    for (; j + kTaps <= count; j += kTaps) {
      add_taps<kTaps>(d, sums, in + j * stride, in - j * stride, stride, &taps[j]);
      meanwhile();
    }
  };
  if constexpr (HWY_TARGET == HWY_AVX3) add.template operator()<4>();  // it has the registers
  add.template operator()<2>();
  add.template operator()<1>();
}

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
