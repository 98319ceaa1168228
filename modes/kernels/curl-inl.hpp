// The field update: F += step (curl G - J), for E (Ampere) and for B (Faraday).

#if defined(DUALWAKE_CURL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DUALWAKE_CURL_INL
#undef DUALWAKE_CURL_INL
#else
#define DUALWAKE_CURL_INL
#endif

#include <hwy/cache_control.h>

#include "modes/kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {

/// sums[s] += sum_j taps[j] (up[s + j] +- down[s - j]) for kTaps taps. Slices share their loads.
template <bool kSymmetric, int kTaps, class D, std::size_t kSlices, class Real>
HWY_INLINE void add_taps(D d, std::array<hn::Vec<D>, kSlices>& sums, const Real* up,
                         const Real* down, std::ptrdiff_t stride, const Real* taps) {
  // Two windows of slices move apart, so each tap needs only two more.
  std::array<hn::Vec<D>, kSlices + kTaps - 1> above;
  std::array<hn::Vec<D>, kSlices + kTaps - 1> below;
  down += (kSlices - 1) * stride;
  const auto load = [&](int i) DUALWAKE_INLINE {
    above[i] = hn::Load(d, up);
    below[i] = hn::Load(d, down);
    up = in_register(up + stride);
    down = in_register(down - stride);
  };
  unrolled<kSlices - 1>(load);
  unrolled<kTaps>([&](int j) DUALWAKE_INLINE {
    load(kSlices - 1 + j);
    const auto tap = hn::Set(d, taps[j]);
    unrolled<kSlices>([&](int s) DUALWAKE_INLINE {
      const auto other = below[kSlices - 1 - s + j];
      sums[s] = hn::MulAdd(tap, kSymmetric ? above[s + j] + other : above[s + j] - other, sums[s]);
    });
  });
}

template <bool kSymmetric, class D, std::size_t kSlices, class Real>
HWY_INLINE void convolve(D d, std::array<hn::Vec<D>, kSlices>& sums, const Real* up,
                         const Real* down, std::ptrdiff_t stride, const std::vector<Real>& taps) {
  const auto count = std::ssize(taps);
  std::ptrdiff_t j = 0;
  for (; kSlices > 1 && j + 16 <= count; j += 16) {
    add_taps<kSymmetric, 16>(d, sums, up + j * stride, down - j * stride, stride, &taps[j]);
  }
  for (; kSlices > 1 && j + 4 <= count; j += 4) {
    add_taps<kSymmetric, 4>(d, sums, up + j * stride, down - j * stride, stride, &taps[j]);
  }
  for (; j < count; ++j) {
    add_taps<kSymmetric, 1>(d, sums, up + j * stride, down - j * stride, stride, &taps[j]);
  }
}

/// Asks for the slices that the next group will meet first; the hardware misses their pattern.
template <std::size_t kSlices, class Real>
HWY_INLINE void prefetch_slices(const Real* next, std::ptrdiff_t stride) {
  for (std::size_t s = 0; s < kSlices; ++s) hwy::Prefetch(next + s * stride);
}

/// The terms of the curl without d/dz, at one position of a column.
template <int kComponent, class D, class Real>
HWY_INLINE hn::Vec<D> transverse_curl(D d, const CurlOperator<Real>& curl,
                                      const CurlTask<Real>& task, int lane, std::ptrdiff_t at) {
  const auto m = hn::Set(d, task.signed_mode);
  if constexpr (kComponent == kR) {
    return m * hn::Load(d, &curl.inverse_r_of_r[lane]) * hn::Load(d, task.partner[kZ] + at);
  } else if constexpr (kComponent == kTheta) {
    const Real* outer = task.source[kZ] + at + curl.shift;
    return hn::Load(d, &curl.inverse_height[lane]) *
           (hn::LoadU(d, outer - 1) - hn::LoadU(d, outer));
  } else {
    const Real* outer = task.source[kTheta] + at + curl.shift;
    const auto circulation = hn::NegMulAdd(hn::Load(d, &curl.inner[lane]), hn::LoadU(d, outer - 1),
                                           hn::Load(d, &curl.outer[lane]) * hn::LoadU(d, outer));
    return hn::NegMulAdd(m * hn::Load(d, &curl.inverse_r_of_z[lane]),
                         hn::Load(d, task.partner[kR] + at), circulation);
  }
}

template <int kComponent, std::size_t kSlices, class Real>
HWY_INLINE void advance_slices(const CurlOperator<Real>& curl, const CurlTask<Real>& task,
                               int first) {
  const Full<Real> d;
  using Slices = std::array<hn::Vec<Full<Real>>, kSlices>;
  const std::ptrdiff_t stride = curl.stride;
  for (int lane = 0; lane < curl.stride; lane += kLanes<Full<Real>>) {
    const std::ptrdiff_t at = first * stride + lane;
    prefetch_slices<kSlices>(task.target[kComponent] + at + kSlices * stride, stride);
    if (task.mean[kComponent] != nullptr) {
      prefetch_slices<kSlices>(task.mean[kComponent] + at + kSlices * stride, stride);
    }
    if constexpr (kComponent == kR) {
      prefetch_slices<kSlices>(task.partner[kZ] + at + kSlices * stride, stride);
    }
    Slices along_z;
    Slices current;
    along_z.fill(hn::Zero(d));
    current.fill(hn::Zero(d));
    if constexpr (kComponent != kZ) {
      const Real* up = task.source[kComponent == kR ? kTheta : kR] + at + curl.shift * stride;
      prefetch_slices<kSlices>(up + (kSlices + curl.derivative.size() - 1) * stride, stride);
      convolve<false>(d, along_z, up, up - stride, stride, curl.derivative);
    }
    if (task.current[kComponent] != nullptr && lane < curl.current_lanes) {
      const Real* centre = task.current[kComponent] + at;
      const auto& filter = kComponent == kZ ? curl.filter_along : curl.filter_across;
      prefetch_slices<kSlices>(centre + (kSlices + filter.size() - 1) * stride, stride);
      convolve<true>(d, current, centre, centre, stride, filter);
    }
    const auto live = hn::Load(d, &curl.live[lane]);
    for (std::size_t s = 0; s < kSlices; ++s) {
      const std::ptrdiff_t here = at + s * stride;
      auto rate = transverse_curl<kComponent>(d, curl, task, lane, here) - current[s];
      rate = kComponent == kR ? rate - along_z[s] : rate + along_z[s];
      const auto damping = kComponent == kZ ? live : live * hn::Set(d, task.damping[first + s]);
      const auto before = hn::Load(d, task.target[kComponent] + here);
      const auto after = damping * hn::MulAdd(hn::Set(d, curl.step), rate, damping * before);
      hn::Store(after, d, task.target[kComponent] + here);
      if (task.mean[kComponent] != nullptr) {
        hn::Store(constant(d, 0.5) * (before + after), d, task.mean[kComponent] + here);
      }
    }
  }
}

template <int kComponent, class Real>
HWY_NOINLINE void advance_component(const CurlOperator<Real>& curl, const CurlTask<Real> task) {
  constexpr int kTogether = HWY_TARGET == HWY_AVX3 ? 8 : 4;  // as many as the registers hold
  int first = 0;
  for (; first + kTogether <= task.slices; first += kTogether) {
    advance_slices<kComponent, kTogether>(curl, task, first);
  }
  for (; first < task.slices; ++first) advance_slices<kComponent, 1>(curl, task, first);
}

template <class Real>
void add_curl(const CurlOperator<Real>& curl, const CurlTask<Real>& task) {
  if (!task.is_zero[kR]) advance_component<kR>(curl, task);
  if (!task.is_zero[kTheta]) advance_component<kTheta>(curl, task);
  if (!task.is_zero[kZ]) advance_component<kZ>(curl, task);
}

/// Advances the memory psi of one stretched term of the curl, and returns it.
template <class D, class Real>
HWY_INLINE hn::Vec<D> remember(D d, const Stretch<Real>& stretch, int row, hn::Vec<D> term,
                               Real* memory) {
  const auto psi = hn::MulAdd(hn::LoadU(d, &stretch.decay[row]), hn::Load(d, memory),
                              hn::LoadU(d, &stretch.gain[row]) * term);
  hn::Store(psi, d, memory);
  return psi;
}

template <class Real>
void absorb(const CurlOperator<Real>& curl, const CurlTask<Real>& task) {
  const Full<Real> d;
  const auto m = hn::Set(d, task.signed_mode);
  const auto half = constant(d, 0.5);
  for (int slice = 0; slice < task.slices; ++slice) {
    for (int row = 0; row < kAbsorberRows; row += kLanes<Full<Real>>) {
      const int lane_r = curl.absorber_start_r + row;
      const int lane_z = curl.absorber_start_z + row;
      const std::ptrdiff_t at_r = std::ptrdiff_t{slice} * curl.stride + lane_r;
      const std::ptrdiff_t at_z = std::ptrdiff_t{slice} * curl.stride + lane_z;
      const int kept = slice * kAbsorberRows + row;

      const Real* axial = task.source[kZ] + at_z + curl.shift;
      const auto outer = hn::LoadU(d, task.source[kTheta] + at_z + curl.shift);
      const auto inner = hn::LoadU(d, task.source[kTheta] + at_z + curl.shift - 1);
      const auto inverse_dr = hn::LoadU(d, &curl.inverse_height[lane_z]);
      const auto turning_r =
          m * hn::LoadU(d, &curl.inverse_r_of_r[lane_r]) * hn::LoadU(d, task.partner[kZ] + at_r);
      const auto slope_theta = inverse_dr * (hn::LoadU(d, axial - 1) - hn::LoadU(d, axial));
      const auto turning_z = hn::LoadU(d, &curl.inverse_r_of_z[lane_z]) *
                             (half * (outer + inner) - m * hn::LoadU(d, task.partner[kR] + at_z));

      const auto step = hn::Set(d, curl.step);
      const auto damped_step = step * hn::Set(d, task.damping[slice]);
      const std::array changes{damped_step * remember(d, curl.radius_of_r, row, turning_r,
                                                      task.absorber[kTurningOfR] + kept),
                               damped_step * remember(d, curl.slope, row, slope_theta,
                                                      task.absorber[kSlopeOfTheta] + kept),
                               step * (remember(d, curl.slope, row, inverse_dr * (outer - inner),
                                                task.absorber[kSlopeOfZ] + kept) +
                                       remember(d, curl.radius_of_z, row, turning_z,
                                                task.absorber[kTurningOfZ] + kept))};
      for (int c = 0; c < 3; ++c) {
        const std::ptrdiff_t at = c == kR ? at_r : at_z;
        add_to(changes[c], d, task.target[c] + at);
        if (task.mean[c] != nullptr) add_to(half * changes[c], d, task.mean[c] + at);
      }
    }
  }
}

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
