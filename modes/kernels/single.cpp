// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modes/kernels/single.cpp"
#include <hwy/foreach_target.h>

#include "modes/kernels/table-inl.hpp"

namespace dualwake::HWY_NAMESPACE {
void fill_single(int shape, Harmonics harmonics, Kernels<float>* kernels) {
  *kernels = kernels_for<float>(shape, harmonics);
}
}  // namespace dualwake::HWY_NAMESPACE

#if HWY_ONCE
namespace dualwake {

HWY_EXPORT(fill_single);

template <>
Kernels<float> select_kernels(int shape, Harmonics harmonics) {
  Kernels<float> kernels{};
  HWY_DYNAMIC_DISPATCH(fill_single)(shape, harmonics, &kernels);
  return kernels;
}

}  // namespace dualwake
#endif
