// The CPU in the place of a GPU, for tests. It runs a kernel's threads one after another.

#include <omp.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <new>
#include <numeric>
#include <string_view>
#include <vector>

#include "core/support/errors.hpp"
#include "gpu/device/platform.hpp"

namespace dualwake::gpu {
namespace {

/// With an even number of threads, kernels run backward. So a test that changes that number also
/// finds any result that depends on the order.
bool runs_backward() {
  return (omp_get_level() > 0 ? omp_get_num_threads() : omp_get_max_threads()) % 2 == 0;
}

}  // namespace

/// As many as CUDA_VISIBLE_DEVICES lists, or else one.
int count_cards() {
  const char* listed = std::getenv("CUDA_VISIBLE_DEVICES");
  if (listed == nullptr) return 1;
  if (*listed == 0)
    throw InputError("--device gpu: there is no GPU, as CUDA_VISIBLE_DEVICES is empty");
  return 1 + static_cast<int>(std::ranges::count(std::string_view(listed), ','));
}

Card open_card(int index) {
  return {
      "the CPU as GPU " + std::to_string(index),
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGE_SIZE))};
}

void* allocate(std::size_t bytes) {
  return ::operator new(bytes);
}
void release(void* memory) noexcept {
  ::operator delete(memory);
}
void copy_to_device(void* to, const void* from, std::size_t bytes) {
  std::memcpy(to, from, bytes);
}
void copy_to_host(void* to, const void* from, std::size_t bytes) {
  std::memcpy(to, from, bytes);
}
void copy_on_device(void* to, const void* from, std::size_t bytes) {
  std::memcpy(to, from, bytes);
}
void set_to_zero(void* memory, std::size_t bytes) {
  std::memset(memory, 0, bytes);
}

std::size_t sort_pairs(std::uint64_t* keys, int* values, int count, int bits, void* scratch,
                       std::size_t /*scratch_bytes*/) {
  if (scratch == nullptr) return 1;
  const std::uint64_t mask = ~std::uint64_t{0} >> static_cast<unsigned>(64 - bits);
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int i) { return keys[i] & mask; });
  for (int i = 0; i < count; ++i) {
    keys[count + i] = keys[order[i]];
    values[count + i] = values[order[i]];
  }
  return 1;
}

template <class Kernel>
void launch(int count, const Kernel& kernel) {
  static_assert(std::is_trivially_copyable_v<Kernel>);
  const Kernel own = kernel;  // which the kernel's stores cannot change
  const bool backward = runs_backward();
  for (int i = 0; i < count; ++i) own(backward ? count - 1 - i : i);
}

template <class Kernel>
void launch(int count, int planes, const Kernel& kernel) {
  static_assert(std::is_trivially_copyable_v<Kernel>);
  const Kernel own = kernel;
  const bool backward = runs_backward();
  for (int plane = 0; plane < planes; ++plane) {
    for (int i = 0; i < count; ++i)
      own(backward ? count - 1 - i : i, backward ? planes - 1 - plane : plane);
  }
}

template <class Kernel>
[[gnu::flatten]] void launch(Slices slices, const Kernel& kernel) {
  static_assert(std::is_trivially_copyable_v<Kernel>);
  const Kernel own = kernel;
  const auto [planes, first, end, lanes] = slices;
  if (runs_backward()) {
    for (int plane = planes - 1; plane >= 0; --plane) {
      for (int z = end - 1; z >= first; --z) {
        for (int lane = lanes - 1; lane >= 0; --lane) own(plane, z, lane);
      }
    }
    return;
  }
  for (int plane = 0; plane < planes; ++plane) {
    for (int z = first; z < end; ++z) {
      for (int lane = 0; lane < lanes; ++lane) own(plane, z, lane);
    }
  }
}

}  // namespace dualwake::gpu

#include "gpu/kernels/all.hpp"
