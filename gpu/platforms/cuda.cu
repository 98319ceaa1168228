// A CUDA device. All work goes to its default stream.

#include <cub/device/device_radix_sort.cuh>
#include <utility>

#include "core/support/errors.hpp"
#include "gpu/device/platform.hpp"

namespace dualwake::gpu {
namespace {

constexpr int kBlock = 128;
int open_index = 0;

void require(cudaError_t status) {
  if (status == cudaErrorMemoryAllocation) {
    throw RunError(
        "the GPU is out of memory; use fewer cells or particles, or a GPU that is not shared");
  }
  if (status != cudaSuccess)
    throw RunError(std::string("the GPU has failed: ") + cudaGetErrorString(status));
}

/// CUDA keeps the choice of a device by thread.
void use_card() {
  thread_local bool chosen = false;
  if (!std::exchange(chosen, true)) require(cudaSetDevice(open_index));
}

void require_usable(cudaError_t status, const std::string& what) {
  if (status == cudaSuccess) return;
  throw InputError("--device gpu: " + what + " (CUDA says: " + cudaGetErrorString(status) +
                   "); --device cpu needs none");
}

unsigned blocks_for(int count) {
  return (static_cast<unsigned>(count) + kBlock - 1) / kBlock;
}

/// The 1 keeps the compiler from spilling registers to fit in more blocks.
template <class Kernel>
__global__ void __launch_bounds__(kBlock, 1) run(int count, const __grid_constant__ Kernel kernel) {
  const unsigned i = blockIdx.x * kBlock + threadIdx.x;
  if (i < static_cast<unsigned>(count)) kernel(static_cast<int>(i));
}

template <class Kernel>
__global__ void __launch_bounds__(kBlock, 1)
    run_planes(int count, int planes, const __grid_constant__ Kernel kernel) {
  const unsigned i = blockIdx.x * kBlock + threadIdx.x;
  if (i >= static_cast<unsigned>(count)) return;
  for (int plane = blockIdx.y; plane < planes; plane += gridDim.y)
    kernel(static_cast<int>(i), plane);
}

template <class Kernel>
struct OnSlices {
  __device__ void operator()(int i, int plane) const {
    kernel(plane, first + i / lanes, i % lanes);
  }

  Kernel kernel;
  int first, lanes;
};

__global__ void do_nothing() {}

}  // namespace

int count_cards() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorInsufficientDriver || status == cudaErrorStubLibrary) {
    require_usable(status, "there is no NVIDIA driver, or it is too old for CUDA " +
                               std::to_string(CUDART_VERSION / 1000));
  }
  require_usable(status == cudaSuccess && count == 0 ? cudaErrorNoDevice : status,
                 "there is no GPU that this job may use");
  return count;
}

Card open_card(int index) {
  open_index = index;
  cudaDeviceProp properties{};
  require_usable(cudaGetDeviceProperties(&properties, index), "the GPU does not answer");
  const std::string name = properties.name;
  require_usable(cudaSetDevice(index), "the " + name + " is not available");
  cudaFuncAttributes attributes{};
  require_usable(cudaFuncGetAttributes(&attributes, do_nothing),
                 "this build has no code for the " + name +
                     "; configure with -DCMAKE_CUDA_ARCHITECTURES=" +
                     std::to_string(10 * properties.major + properties.minor));
  std::size_t free = 0;
  std::size_t total = 0;
  require_usable(cudaMemGetInfo(&free, &total), "the " + name + " is not available");
  return {name, static_cast<double>(free)};
}

void* allocate(std::size_t bytes) {
  use_card();
  void* memory = nullptr;
  require(cudaMalloc(&memory, bytes));
  return memory;
}

void release(void* memory) noexcept {
  cudaFree(memory);
}

/// CUDA takes its own copy of pageable memory before it returns.
void copy_to_device(void* to, const void* from, std::size_t bytes) {
  use_card();
  require(cudaMemcpyAsync(to, from, bytes, cudaMemcpyHostToDevice));
}

void copy_to_host(void* to, const void* from, std::size_t bytes) {
  use_card();
  require(cudaMemcpy(to, from, bytes, cudaMemcpyDeviceToHost));
}

void copy_on_device(void* to, const void* from, std::size_t bytes) {
  use_card();
  require(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToDevice));
}

void set_to_zero(void* memory, std::size_t bytes) {
  use_card();
  require(cudaMemsetAsync(memory, 0, bytes));
}

std::size_t sort_pairs(std::uint64_t* keys, int* values, int count, int bits, void* scratch,
                       std::size_t scratch_bytes) {
  use_card();
  require(cub::DeviceRadixSort::SortPairs(scratch, scratch_bytes, keys, keys + count, values,
                                          values + count, count, 0, bits));
  return scratch_bytes;
}

template <class Kernel>
void launch(int count, const Kernel& kernel) {
  if (count == 0) return;
  use_card();
  run<<<blocks_for(count), kBlock>>>(count, kernel);
  require(cudaGetLastError());
}

template <class Kernel>
void launch(int count, int planes, const Kernel& kernel) {
  if (count == 0 || planes == 0) return;
  use_card();
  constexpr int kMostInY = 65535;
  const dim3 blocks(blocks_for(count), planes < kMostInY ? planes : kMostInY);
  run_planes<<<blocks, kBlock>>>(count, planes, kernel);
  require(cudaGetLastError());
}

template <class Kernel>
void launch(Slices slices, const Kernel& kernel) {
  launch((slices.end - slices.first) * slices.lanes, slices.planes,
         OnSlices<Kernel>{kernel, slices.first, slices.lanes});
}

}  // namespace dualwake::gpu

#include "gpu/kernels/all.hpp"
