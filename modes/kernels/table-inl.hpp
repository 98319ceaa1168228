// The table of kernels for one instruction set.

#if defined(DUALWAKE_TABLE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DUALWAKE_TABLE_INL
#undef DUALWAKE_TABLE_INL
#else
#define DUALWAKE_TABLE_INL
#endif

#include "modes/kernels/centring-inl.hpp"
#include "modes/kernels/curl-inl.hpp"
#include "modes/kernels/ions-inl.hpp"
#include "modes/kernels/particle-inl.hpp"
#include "modes/kernels/passage-inl.hpp"
#include "modes/kernels/recoil-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {

template <class K, class Real = typename K::Real>
Kernels<Real> kernels_of() {
  return {.add_curl = add_curl<Real>,
          .all_below = all_below<Real>,
          .bound_field = bound_field<Real>,
          .find_exposed = find_exposed<Real>,
          .centre_fields = centre_fields<Real>,
          .gather = gather_batch<K, Real>,
          .push = push<typename K::AnyShape, Real>,
          .add_work = add_work<typename K::AnyShape, Real>,
          .recoil = recoil<Real>,
          .find_ends = find_ends<typename K::AnyShape, Real>,
          .deposit = deposit_batch<K, Real>,
          .expose_ions = expose_ions<K, Real>,
          .deposit_moves = deposit_moves<K, Real>,
          .collect_deposit = collect_deposit<K, Real>,
          .find_nodes = find_nodes<K, Real>,
          .find_lab_instants = find_lab_instants,
          .find_passing = find_passing};
}

/// The usual harmonics get their loops unrolled, except on the targets of last resort.
template <class Real, int kShape>
Kernels<Real> kernels_of_shape([[maybe_unused]] Harmonics harmonics) {
  if constexpr ((HWY_TARGET & (HWY_SSE4 | HWY_EMU128 | HWY_SCALAR)) == 0) {
    if (!harmonics.mirrored() && harmonics.modes() == 2)
      return kernels_of<KernelOptions<Real, kShape, 2>>();
    if (harmonics.mirrored() && harmonics.modes() == 3)
      return kernels_of<KernelOptions<Real, kShape, 3, true>>();
    if constexpr (kShape == 2) {
      if (harmonics.mirrored() && harmonics.modes() == 2)
        return kernels_of<KernelOptions<Real, kShape, 2, true>>();
      if (!harmonics.mirrored() && harmonics.modes() == 3)
        return kernels_of<KernelOptions<Real, kShape, 3>>();
    }
    if constexpr (kShape == 2 && std::is_same_v<Real, float>) {
      if (!harmonics.mirrored() && harmonics.modes() == 1)
        return kernels_of<KernelOptions<Real, kShape, 1>>();
      if (harmonics.mirrored() && harmonics.modes() == 4)  // as `converge` usually tries
        return kernels_of<KernelOptions<Real, kShape, 4, true>>();
    }
  }
  return kernels_of<KernelOptions<Real, kShape, 0>>();
}

template <class Real>
Kernels<Real> kernels_for(int shape, Harmonics harmonics) {
  if (shape == 1) return kernels_of_shape<Real, 1>(harmonics);
  return shape == 2 ? kernels_of_shape<Real, 2>(harmonics) : kernels_of_shape<Real, 3>(harmonics);
}

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
