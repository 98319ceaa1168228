// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modes/kernels/double.cpp"
#include <hwy/foreach_target.h>

#include "modes/kernels/table-inl.hpp"

namespace dualwake::HWY_NAMESPACE {
void fill_double(int shape, Harmonics harmonics, Kernels<double>* kernels) {
  *kernels = kernels_for<double>(shape, harmonics);
}
}  // namespace dualwake::HWY_NAMESPACE

#if HWY_ONCE
namespace dualwake {

HWY_EXPORT(fill_double);

template <>
Kernels<double> select_kernels(int shape, Harmonics harmonics) {
  Kernels<double> kernels{};
  HWY_DYNAMIC_DISPATCH(fill_double)(shape, harmonics, &kernels);
  return kernels;
}

}  // namespace dualwake
#endif
