// What the radial absorber adds to the field update.

#if defined(DUALWAKE_ABSORBER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DUALWAKE_ABSORBER_INL
#undef DUALWAKE_ABSORBER_INL
#else
#define DUALWAKE_ABSORBER_INL
#endif

#include "modes/kernels/filter-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {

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
    __builtin_prefetch(kept + kGroup * kAbsorberRows, 1);
    const auto psi = absorber_memory(hn::Load(Full<Real>(), kept), term, decay, gain);
    hn::Store(psi, Full<Real>(), kept);
    return psi;
  }

  hn::Vec<Full<Real>> decay, gain;
  Real* memory;
};

/// Corrects the slices from `first` to `end` of a component that has just been advanced.
template <int kComponent, class Real>
HWY_INLINE void absorb(const CurlOperator<Real>& curl, const CurlTask<Real>& task, int first,
                       int end) {
  const Full<Real> d;
  const auto m = hn::Set(d, task.signed_mode);
  const auto half = constant(d, 0.5);
  const std::ptrdiff_t stride = curl.stride;
  const Real* const damping = task.damping;
  Real* const target = task.target[kComponent];
  Real* const mean = task.mean[kComponent];
  const Real* const partner = task.along_theta(kComponent);
  const Real* const above = task.along_r(kComponent) + curl.shift;
  for (int row = 0; row < kAbsorberRows; row += kLanes<Full<Real>>) {
    const int lane = (kComponent == kR ? curl.absorber_start_r : curl.absorber_start_z) + row;
    // Adds the step times change(slice, its offset).
    const auto correct = [&](const auto& change) DUALWAKE_INLINE {
      const auto step =
          kComponent == kZ ? hn::LoadU(d, task.axial_step + lane) : hn::Set(d, curl.step);
      for (int slice = first; slice < end; ++slice) {
        const std::ptrdiff_t at = slice * stride + lane;
        const auto added =
            (kComponent == kZ ? step : step * hn::Set(d, damping[slice])) * change(slice, at);
        add_to(added, d, target + at);
        if (mean != nullptr) add_to(half * added, d, mean + at);
      }
    };
    const auto inverse_dr = hn::LoadU(d, &curl.inverse_height[lane]);
    if constexpr (kComponent == kR) {
      const StretchedTerm turning(curl.radius_of_r, row, task.absorber[kTurningOfR]);
      const auto m_over_r = m * hn::LoadU(d, &curl.inverse_r_of_r[lane]);
      correct([&](int slice, std::ptrdiff_t at) DUALWAKE_INLINE {
        return turning.remember(slice, m_over_r * hn::LoadU(d, partner + at));
      });
    } else if constexpr (kComponent == kTheta) {
      const StretchedTerm slope(curl.slope, row, task.absorber[kSlopeOfTheta]);
      correct([&](int slice, std::ptrdiff_t at) DUALWAKE_INLINE {
        return slope.remember(
            slice, inverse_dr * (hn::LoadU(d, above + at - 1) - hn::LoadU(d, above + at)));
      });
    } else {
      const StretchedTerm slope(curl.slope, row, task.absorber[kSlopeOfZ]);
      const StretchedTerm turning(curl.radius_of_z, row, task.absorber[kTurningOfZ]);
      const auto inverse_r = hn::LoadU(d, &curl.inverse_r_of_z[lane]);
      correct([&](int slice, std::ptrdiff_t at) DUALWAKE_INLINE {
        const auto outer = hn::LoadU(d, above + at);
        const auto inner = hn::LoadU(d, above + at - 1);
        return slope.remember(slice, inverse_dr * (outer - inner)) +
               turning.remember(
                   slice, inverse_r * (half * (outer + inner) - m * hn::LoadU(d, partner + at)));
      });
    }
  }
}

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
