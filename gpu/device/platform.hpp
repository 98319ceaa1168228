#pragma once

// All that the back end asks of a GPU. cuda.cu does it with CUDA, and host.cpp on the CPU. Calls
// take effect in their order, and only a download waits for the device.

#include <cstddef>
#include <cstdint>
#include <string>

// Marks a function that kernels call.
#ifdef __CUDACC__
#define DUALWAKE_DEVICE __host__ __device__
#else
#define DUALWAKE_DEVICE
#endif

// Goes before a loop that indexes arrays, which could not stay in a GPU's registers otherwise.
#ifdef __CUDA_ARCH__
#define DUALWAKE_UNROLL _Pragma("unroll")
#else
#define DUALWAKE_UNROLL
#endif

namespace dualwake::gpu {

struct Card {
  std::string name;
  double free_bytes = 0;
};

/// Throws InputError if there is no driver or no GPU.
int count_cards();
/// Makes one of them that of all threads. Throws InputError if it cannot run the kernels.
Card open_card(int index);

// All of these throw RunError if the device fails.
void* allocate(std::size_t bytes);
void release(void* memory) noexcept;
void copy_to_device(void* to, const void* from, std::size_t bytes);
void copy_to_host(void* to, const void* from, std::size_t bytes);
void copy_on_device(void* to, const void* from, std::size_t bytes);
void set_to_zero(void* memory, std::size_t bytes);

/// Sorts pairs by the lowest `bits` of their keys, from the first half of each array into the
/// second. Without `scratch`, it only returns how many bytes of that it needs.
std::size_t sort_pairs(std::uint64_t* keys, int* values, int count, int bits, void* scratch,
                       std::size_t scratch_bytes);

/// Calls kernel(i) for i from 0 to count - 1, in any order. kernels/all.hpp lists the kernels.
template <class Kernel>
void launch(int count, const Kernel& kernel);
/// The same with kernel(i, plane).
template <class Kernel>
void launch(int count, int planes, const Kernel& kernel);

/// Whole slices of some planes, from the cell `first` to before `end`.
struct Slices {
  int planes, first, end, lanes;
};
/// The same with kernel(plane, z, lane).
template <class Kernel>
void launch(Slices slices, const Kernel& kernel);

}  // namespace dualwake::gpu
