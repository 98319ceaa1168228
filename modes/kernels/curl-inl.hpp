// The field update: F += step (curl G - J), for E (Ampere) and for B (Faraday).
//
// A wide derivative along z is the filter P on the two-point one, and J_r and J_theta need P too.
// So one strip of rows at a time, the two-point terms go into an array that stays in the first
// cache, and P is applied once to their sum.

#if defined(DUALWAKE_CURL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DUALWAKE_CURL_INL
#undef DUALWAKE_CURL_INL
#else
#define DUALWAKE_CURL_INL
#endif

#include "modes/kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {

/// One vector of rows along z: a column, and the reach of the filters on both sides.
template <class D>
struct Strip {
  static constexpr int kCells = kMaxColumnWidth + 2 * kHalo + kMaxLanes;

  HWY_INLINE hn::TFromD<D>* at(int cell) { return &values[(kHalo + cell) * kLanes<D>]; }

  alignas(64) std::array<hn::TFromD<D>, kCells * kLanes<D>> values;
};

/// sums[s] += sum_j taps[j] (up[s + j] + down[s - j]) for kTaps taps, which share their loads.
template <int kTaps, class D, std::size_t kSlices, class Real>
HWY_INLINE void add_taps(D d, std::array<hn::Vec<D>, kSlices>& sums, const Real* up,
                         const Real* down, const Real* taps) {
  std::array<hn::Vec<D>, kSlices + kTaps - 1> above;
  std::array<hn::Vec<D>, kSlices + kTaps - 1> below;
  std::array<hn::Vec<D>, kTaps> weights;
  up = in_register(up);
  down = in_register(down - (kTaps - 1) * kLanes<D>);
  const auto load = [&](int i) DUALWAKE_INLINE {
    above[i] = load_once(d, up + i * kLanes<D>);
    below[i] = load_once(d, down + i * kLanes<D>);
  };
  unrolled<kTaps>([&](int j) DUALWAKE_INLINE { weights[j] = hn::Set(d, taps[j]); });
  unrolled<kTaps - 1>(load);
  unrolled<kSlices>([&](int s) DUALWAKE_INLINE {
    load(s + kTaps - 1);
    unrolled<kTaps>([&](int j) DUALWAKE_INLINE {
      sums[s] = hn::MulAdd(weights[j], above[s + j] + below[s + kTaps - 1 - j], sums[s]);
    });
  });
}

/// Adds a symmetric filter of one strip to another, whose length is rounded up to whole groups.
template <class Real>
HWY_NOINLINE void add_filtered(const Real* in, const std::vector<Real>& filter, int cells,
                               Real* out) {
  using D = Full<Real>;
  constexpr int kTogether = 8;  // two units, with four multiply-adds under way in each
  const D d;
  const Real* const taps = filter.data();
  const auto count = static_cast<int>(filter.size());
  for (int at = 0; at < cells * kLanes<D>; at += kTogether * kLanes<D>) {
    std::array<hn::Vec<D>, kTogether> sums;
    unrolled<kTogether>([&](int s)
                            DUALWAKE_INLINE { sums[s] = hn::Load(d, out + at + s * kLanes<D>); });
    int j = 0;
    const auto add = [&]<int kTaps>() DUALWAKE_INLINE {
      for (; j + kTaps <= count; j += kTaps)
        add_taps<kTaps>(d, sums, in + at + j * kLanes<D>, in + at - j * kLanes<D>, taps + j);
    };
    if constexpr (HWY_TARGET == HWY_AVX3) add.template operator()<4>();  // it has the registers
    add.template operator()<2>();
    add.template operator()<1>();
    unrolled<kTogether>([&](int s)
                            DUALWAKE_INLINE { hn::Store(sums[s], d, out + at + s * kLanes<D>); });
  }
}

/// Asks for the rows that the next strips will need; the hardware misses their pattern.
template <class Real>
HWY_INLINE hn::Vec<Full<Real>> load_and_look_ahead(const Real* rows) {
  __builtin_prefetch(rows + 64 / sizeof(Real), 0, 2);
  return hn::Load(Full<Real>(), rows);
}

/// Advances one component of a task, strip by strip.
template <int kComponent, class Real>
class ComponentUpdate {
  using D = Full<Real>;

 public:
  HWY_INLINE ComponentUpdate(const CurlOperator<Real>& curl, const CurlTask<Real>& task)
      : curl_(curl), task_(task), stride_(curl.stride), cells_(task.slices) {}

  HWY_INLINE void advance(int lane, std::array<Strip<D>, 3>& strips) const {
    auto& [current, two_point, loss] = strips;
    const int reach = kComponent == kZ ? 0 : static_cast<int>(curl_.ratio.size()) - 1;
    for (int i = 0; i < cells_; ++i) hn::Store(hn::Zero(D()), D(), loss.at(i));
    if constexpr (kComponent != kZ) differentiate(lane, reach, two_point);
    if (task_.current[kComponent] != nullptr && lane < curl_.current_lanes) {
      const int wider = reach + static_cast<int>(curl_.filter.size()) - 1;
      const Real* rows = task_.current[kComponent] + lane - wider * stride_;
      for (int i = -wider; i < cells_ + wider; ++i, rows += stride_)
        hn::Store(load_and_look_ahead(rows), D(), current.at(i));
      add_filtered(current.at(-reach), curl_.filter, cells_ + 2 * reach,
                   (kComponent == kZ ? loss : two_point).at(-reach));
    }
    if constexpr (kComponent != kZ) add_filtered(two_point.at(0), curl_.ratio, cells_, loss.at(0));
    task_.mean[kComponent] != nullptr ? update<true>(lane, loss) : update<false>(lane, loss);
  }

 private:
  /// Minus the curl's term with d/dz, from two points.
  HWY_INLINE void differentiate(int lane, int reach, Strip<D>& strip) const {
    const Real* rows =
        task_.source[kComponent == kR ? kTheta : kR] + lane + (curl_.shift - reach) * stride_;
    auto behind = hn::Load(D(), rows - stride_);
    for (int i = -reach; i < cells_ + reach; ++i, rows += stride_) {
      const auto ahead = load_and_look_ahead(rows);
      hn::Store(kComponent == kR ? ahead - behind : behind - ahead, D(), strip.at(i));
      behind = ahead;
    }
  }

  /// Adds the terms of the curl without d/dz, less `loss`.
  template <bool kWithMean>
  HWY_INLINE void update(int lane, Strip<D>& loss) const {
    const D d;
    const auto of_rows = [&](const AlignedVector<Real>& values)
                             DUALWAKE_INLINE { return hn::Load(d, &values[lane]); };
    const auto live = of_rows(curl_.live);
    const auto step =
        kComponent == kZ ? hn::Load(d, task_.axial_step + lane) : hn::Set(d, curl_.step);
    const auto turning = hn::Set(d, task_.signed_mode) *
                         of_rows(kComponent == kR ? curl_.inverse_r_of_r : curl_.inverse_r_of_z);
    const auto outer = of_rows(kComponent == kZ ? curl_.outer : curl_.inverse_height);
    const auto inner = of_rows(curl_.inner);
    const Real* const partner = task_.partner[kComponent == kR ? kZ : kR];
    const Real* const above = task_.source[kComponent == kZ ? kTheta : kZ] + curl_.shift;
    const Real* const dampings = task_.damping;
    Real* const target = task_.target[kComponent];
    Real* const mean = task_.mean[kComponent];
    std::ptrdiff_t at = lane;
    for (int i = 0; i < cells_; ++i, at += stride_) {
      auto rate = hn::Load(d, loss.at(i));
      if constexpr (kComponent == kR) {
        rate = hn::MulSub(turning, load_and_look_ahead(partner + at), rate);
      } else if constexpr (kComponent == kTheta) {
        rate = hn::MulSub(outer, hn::LoadU(d, above + at - 1) - hn::LoadU(d, above + at), rate);
      } else {
        const auto circulation =
            hn::NegMulAdd(inner, hn::LoadU(d, above + at - 1), outer * hn::LoadU(d, above + at));
        rate = hn::NegMulAdd(turning, hn::Load(d, partner + at), circulation) - rate;
      }
      const auto damping = kComponent == kZ ? live : live * hn::Set(d, dampings[i]);
      const auto before = load_and_look_ahead(target + at);
      const auto after = damping * hn::MulAdd(step, rate, damping * before);
      hn::Store(after, d, target + at);
      if constexpr (kWithMean) {
        __builtin_prefetch(mean + at + 64 / sizeof(Real), 1, 2);
        hn::Store(constant(d, 0.5) * (before + after), d, mean + at);
      }
    }
  }

  const CurlOperator<Real>& curl_;
  const CurlTask<Real>& task_;
  const std::ptrdiff_t stride_;
  const int cells_;
};

template <int kComponent, class Real>
HWY_NOINLINE void advance_component(const CurlOperator<Real>& curl, const CurlTask<Real>& task,
                                    std::array<Strip<Full<Real>>, 3>& strips) {
  if (task.is_zero[kComponent]) return;
  const ComponentUpdate<kComponent, Real> update(curl, task);
  for (int lane = 0; lane < curl.lanes; lane += kLanes<Full<Real>>) update.advance(lane, strips);
}

template <class Real>
void add_curl(const CurlOperator<Real>& curl, const CurlTask<Real>& task) {
  // Groups overrun into values of an earlier call, whose results are not used.
  thread_local std::array<Strip<Full<Real>>, 3> strips{};
  advance_component<kR>(curl, task, strips);
  advance_component<kTheta>(curl, task, strips);
  advance_component<kZ>(curl, task, strips);
}

template <class Real>
bool all_below(const Real* values, std::ptrdiff_t stride, int slices, int lanes, Real bound) {
  const Full<Real> d;
  for (int slice = 0; slice < slices; ++slice, values += stride) {
    auto below = hn::Abs(hn::LoadU(d, values)) <= hn::Set(d, bound);
    for (int lane = kLanes<Full<Real>>; lane < lanes; lane += kLanes<Full<Real>>)
      below = hn::And(below, hn::Abs(hn::LoadU(d, values + lane)) <= hn::Set(d, bound));
    if (!hn::AllTrue(d, below)) return false;
  }
  return true;
}

/// One stretched term of the curl, on a vector of the absorber's rows.
template <class Real>
struct StretchedTerm {
  HWY_INLINE StretchedTerm(const Stretch<Real>& stretch, int row, Real* memories)
      : decay(hn::LoadU(Full<Real>(), &stretch.decay[row])),
        gain(hn::LoadU(Full<Real>(), &stretch.gain[row])),
        memory(memories + row) {}

  /// Advances the memory psi of a slice, and returns it.
  HWY_INLINE hn::Vec<Full<Real>> remember(int slice, hn::Vec<Full<Real>> term) const {
    Real* const kept = memory + slice * kAbsorberRows;
    const auto psi = hn::MulAdd(decay, hn::Load(Full<Real>(), kept), gain * term);
    hn::Store(psi, Full<Real>(), kept);
    return psi;
  }

  hn::Vec<Full<Real>> decay, gain;
  Real* memory;
};

template <class Real>
void absorb(const CurlOperator<Real>& curl, const CurlTask<Real>& task) {
  const Full<Real> d;
  const auto m = hn::Set(d, task.signed_mode);
  const auto half = constant(d, 0.5);
  const std::ptrdiff_t stride = curl.stride;
  const int slices = task.slices;
  for (int row = 0; row < kAbsorberRows; row += kLanes<Full<Real>>) {
    const int lane_r = curl.absorber_start_r + row;
    const int lane_z = curl.absorber_start_z + row;
    // Adds step times change(slice, its offset) to a component.
    const auto correct = [&](Component c, const auto& change) DUALWAKE_INLINE {
      if (task.is_zero[c]) return;
      const int lane = c == kR ? lane_r : lane_z;
      const auto step = c == kZ ? hn::LoadU(d, task.axial_step + lane) : hn::Set(d, curl.step);
      const Real* const damping = task.damping;
      Real* const target = task.target[c];
      Real* const mean = task.mean[c];
      for (int slice = 0; slice < slices; ++slice) {
        const std::ptrdiff_t at = slice * stride + lane;
        const auto added = (c == kZ ? step : step * hn::Set(d, damping[slice])) * change(slice, at);
        add_to(added, d, target + at);
        if (mean != nullptr) add_to(half * added, d, mean + at);
      }
    };
    const auto inverse_dr = hn::LoadU(d, &curl.inverse_height[lane_z]);

    const StretchedTerm turning_r(curl.radius_of_r, row, task.absorber[kTurningOfR]);
    const auto m_over_r = m * hn::LoadU(d, &curl.inverse_r_of_r[lane_r]);
    correct(kR, [&, axial = task.partner[kZ]](int slice, std::ptrdiff_t at) DUALWAKE_INLINE {
      return turning_r.remember(slice, m_over_r * hn::LoadU(d, axial + at));
    });

    const StretchedTerm slope_theta(curl.slope, row, task.absorber[kSlopeOfTheta]);
    correct(kTheta, [&, axial = task.source[kZ] + curl.shift](int slice,
                                                              std::ptrdiff_t at) DUALWAKE_INLINE {
      return slope_theta.remember(
          slice, inverse_dr * (hn::LoadU(d, axial + at - 1) - hn::LoadU(d, axial + at)));
    });

    const StretchedTerm slope_z(curl.slope, row, task.absorber[kSlopeOfZ]);
    const StretchedTerm turning_z(curl.radius_of_z, row, task.absorber[kTurningOfZ]);
    const auto inverse_r = hn::LoadU(d, &curl.inverse_r_of_z[lane_z]);
    correct(kZ, [&, azimuthal = task.source[kTheta] + curl.shift, radial = task.partner[kR]](
                    int slice, std::ptrdiff_t at) DUALWAKE_INLINE {
      const auto outer = hn::LoadU(d, azimuthal + at);
      const auto inner = hn::LoadU(d, azimuthal + at - 1);
      return slope_z.remember(slice, inverse_dr * (outer - inner)) +
             turning_z.remember(
                 slice, inverse_r * (half * (outer + inner) - m * hn::LoadU(d, radial + at)));
    });
  }
}

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
