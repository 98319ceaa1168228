// The field update of physics/curl.hpp, with lanes over the rows.
//
// A wide derivative along z is the filter P on the two-point one, and J_r and J_theta need P too.
// So the two-point terms go into strips that stay in the first cache, and P is applied once to
// their sum. The kernel moves along z a group of slices at a time, and while it filters one group,
// the next is on its way from memory.

#if defined(DUALWAKE_CURL_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DUALWAKE_CURL_INL
#undef DUALWAKE_CURL_INL
#else
#define DUALWAKE_CURL_INL
#endif

#include "modes/fields/ghost_rows.hpp"
#include "modes/kernels/absorber-inl.hpp"
#include "modes/kernels/filter-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {

/// Advances one component of a task.
template <int kComponent, class Real>
class ComponentUpdate {
  using D = Full<Real>;
  static constexpr std::ptrdiff_t kLine = 64 / sizeof(Real);

 public:
  HWY_INLINE ComponentUpdate(const CurlOperator<Real>& curl, const CurlTask<Real>& task,
                             AlignedVector<Real>& scratch)
      : curl_(curl),
        task_(task),
        stride_(curl.stride),
        reach_(kComponent == kZ ? 0 : static_cast<int>(curl.ratio.size()) - 1),
        // The odd length spreads the strips over the cache's sets.
        strip_size_((round_up(task.slices + 2 * kHalo, 128) + 42) * kLanes<D>) {
    const auto size = static_cast<std::size_t>(curl.lanes / kLanes<D> + 1) * strip_size_;
    if (scratch.size() < size) scratch.resize(size);
    strips_ = scratch.data() + (kHalo + kGroup) * kLanes<D>;
  }

  HWY_INLINE void advance() const {
    const int slices = task_.slices;
    int filled = -reach_;
    for (int first = 0; first < slices; first += kGroup) {
      const int end = std::min(first + kGroup, slices);
      // A last group overlaps the one before it, so as not to read beyond the halo.
      for (; kComponent != kZ && filled < end + reach_; filled += kGroup)
        fill_strips(std::min(filled, slices + reach_ - kGroup));
      task_.mean[kComponent] != nullptr ? update<true>(first, end, filled)
                                        : update<false>(first, end, filled);
      if (task_.absorber[0] != nullptr) absorb<kComponent>(curl_, task_, first, end);
      for (Real* const field : {task_.target[kComponent], task_.mean[kComponent]}) {
        if (field == nullptr) continue;
        task_.ghosts[kComponent].fill(field + first * stride_ + kGhostRows, stride_, end - first);
      }
    }
  }

 private:
  /// Adds G J on a group of slices.
  template <class Meanwhile>
  HWY_INLINE void add_current(Group<D>& sums, int first, int lane,
                              const Meanwhile& meanwhile) const {
    const Real* const current = task_.current[kComponent];
    if (current == nullptr || lane >= curl_.current_lanes) return;
    add_filtered(D(), sums, current + first * stride_ + lane, stride_,
                 std::span<const Real>(curl_.filter), meanwhile);
  }

  /// Stores G J, less the curl's term with d/dz from two points.
  HWY_INLINE void fill_strips(int first) const {
    const D d;
    const std::ptrdiff_t stride = stride_;
    const Real* const source = task_.along_z(kComponent) + (first + curl_.shift) * stride;
    Real* strip = strips_ + first * kLanes<D>;
    for (int lane = 0, lanes = curl_.lanes; lane < lanes; lane += kLanes<D>, strip += strip_size_) {
      Group<D> sums;
      const Real* rows = source + lane - stride;
      auto behind = load_once(d, rows);
      unrolled<kGroup>([&](int s) DUALWAKE_INLINE {
        rows = in_register(rows + stride);
        const auto ahead = load_once(d, rows);
        sums[s] = kComponent == kR ? ahead - behind : behind - ahead;
        behind = ahead;
      });
      add_current(sums, first, lane, [] {});
      unrolled<kGroup>([&](int s)
                           DUALWAKE_INLINE { hn::Store(sums[s], d, strip + s * kLanes<D>); });
    }
  }

  /// The arrays that the next group will read or write, each from its first slice.
  [[nodiscard]] HWY_INLINE std::array<const Real*, 4> upcoming(int end, int filled) const {
    const Real* const current = task_.current[kComponent];
    const Real* const mean = task_.mean[kComponent];
    const Real* const target = task_.target[kComponent] + end * stride_;
    const int filtered = kComponent == kZ ? end : filled;
    const auto beyond = static_cast<int>(curl_.filter.size()) - 1;
    return {target,
            mean != nullptr      ? mean + end * stride_
            : current != nullptr ? current + (filtered + beyond) * stride_
                                 : target,
            kComponent == kZ ? task_.along_theta(kZ) + end * stride_
                             : task_.along_z(kComponent) + filled * stride_,
            (kComponent == kR ? task_.along_theta(kR) : task_.along_r(kComponent)) + end * stride_};
  }

  /// Adds the terms of the curl without d/dz, less the filtered strips or G J_z.
  template <bool kWithMean>
  HWY_INLINE void update(int first, int end, int filled) const {
    const D d;
    const std::ptrdiff_t stride = stride_;
    const Real* const partner = task_.along_theta(kComponent);
    const Real* const above = task_.along_r(kComponent) + curl_.shift;
    Real* const target = task_.target[kComponent];
    Real* const mean = task_.mean[kComponent];
    const int start = end - kGroup;

    const auto arrays = upcoming(end, filled);
    std::ptrdiff_t asked = 0;
    std::ptrdiff_t due = 0;
    const auto look_ahead = [&]() DUALWAKE_INLINE {
      if (asked >= due) return;
      for (const Real* const array : arrays) __builtin_prefetch(array + asked, 0, 2);
      asked += kLine;
    };

    const Real* strip = strips_ + start * kLanes<D>;
    for (int lane = 0, lanes = curl_.lanes; lane < lanes; lane += kLanes<D>, strip += strip_size_) {
      due = kGroup * (lane + kLanes<D> < lanes ? lane + kLanes<D> : stride);
      Group<D> filtered_terms;
      unrolled<kGroup>([&](int s) DUALWAKE_INLINE { filtered_terms[s] = hn::Zero(d); });
      if constexpr (kComponent == kZ) {
        add_current(filtered_terms, start, lane, look_ahead);
      } else {
        add_filtered(d, filtered_terms, strip, kLanes<D>, std::span<const Real>(curl_.ratio),
                     look_ahead);
      }
      for (std::ptrdiff_t left = due - asked; left > 0; left -= kLine) look_ahead();

      const auto of_rows = [&](const AlignedVector<Real>& values)
                               DUALWAKE_INLINE { return hn::Load(d, &values[lane]); };
      const auto step = kComponent == kZ ? hn::Load(d, task_.axial_step + lane)
                                         : of_rows(curl_.live) * hn::Set(d, curl_.step);
      const auto m_over_r = hn::Set(d, task_.signed_mode) *
                            of_rows(kComponent == kR ? curl_.inverse_r_of_r : curl_.inverse_r_of_z);
      const auto outer = of_rows(kComponent == kZ ? curl_.outer : curl_.inverse_height);
      const auto inner = of_rows(curl_.inner);
      std::ptrdiff_t at = (start - 1) * stride + lane;
      const int done = in_register(first - start);
      const Real* const damping = in_register(task_.damping + start);
      unrolled<kGroup>([&](int s) DUALWAKE_INLINE {
        at = in_register(at + stride);
        if (HWY_UNLIKELY(s < done)) return;
        auto rate = filtered_terms[s];
        if constexpr (kComponent == kR) {
          rate = rate_of_r(m_over_r, hn::Load(d, partner + at), rate);
        } else if constexpr (kComponent == kTheta) {
          rate = rate_of_theta(outer, hn::LoadU(d, above + at - 1), hn::LoadU(d, above + at), rate);
        } else {
          rate = rate_of_z(inner, hn::LoadU(d, above + at - 1), outer, hn::LoadU(d, above + at),
                           m_over_r, hn::Load(d, partner + at), rate);
        }
        const auto kept = hn::Set(d, kComponent == kZ ? 1 : damping[s]);
        const auto before = hn::Load(d, target + at);
        const auto after = advanced(before, rate, step, kept);
        hn::Store(after, d, target + at);
        if constexpr (kWithMean) hn::Store(constant(d, 0.5) * (before + after), d, mean + at);
      });
    }
  }

  const CurlOperator<Real>& curl_;
  const CurlTask<Real>& task_;
  const std::ptrdiff_t stride_;
  const int reach_;
  const std::ptrdiff_t strip_size_;
  Real* strips_;  ///< [vector of rows][z]
};

template <int kComponent, class Real>
HWY_NOINLINE void advance_component(const CurlOperator<Real>& curl, const CurlTask<Real>& task,
                                    AlignedVector<Real>& scratch) {
  if (!task.is_zero[kComponent]) ComponentUpdate<kComponent, Real>(curl, task, scratch).advance();
}

template <class Real>
void add_curl(const CurlOperator<Real>& curl, const CurlTask<Real>& task) {
  thread_local AlignedVector<Real> scratch;
  advance_component<kR>(curl, task, scratch);
  advance_component<kTheta>(curl, task, scratch);
  advance_component<kZ>(curl, task, scratch);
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

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
