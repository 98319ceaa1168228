#pragma once

// Makes the code of every kernel. A platform includes this once, after its definition of `launch`.

#include "gpu/kernels/curl.hpp"
#include "gpu/kernels/external.hpp"
#include "gpu/kernels/ions.hpp"
#include "gpu/kernels/layers.hpp"
#include "gpu/kernels/push.hpp"
#include "gpu/kernels/records.hpp"

// clang-format off
#define DUALWAKE_KERNEL(...) template void launch(int, const __VA_ARGS__&);
#define DUALWAKE_KERNEL_OF_PLANES(...) template void launch(int, int, const __VA_ARGS__&);
#define DUALWAKE_KERNEL_OF_SLICES(...) template void launch(Slices, const __VA_ARGS__&);

#define DUALWAKE_KERNELS_OF_PRECISION(Real)      \
  DUALWAKE_KERNEL_OF_PLANES(CopyBlock<Real>)     \
  DUALWAKE_KERNEL_OF_PLANES(WrapHalos<Real>)     \
  DUALWAKE_KERNEL_OF_PLANES(FillGhostRows<Real>) \
  DUALWAKE_KERNEL_OF_SLICES(CentreRows<Real>)    \
  DUALWAKE_KERNEL_OF_SLICES(CentreCells<Real>)   \
  DUALWAKE_KERNEL_OF_SLICES(FillStrips<Real>)    \
  DUALWAKE_KERNEL_OF_SLICES(AddCurl<Real>)       \
  DUALWAKE_KERNEL_OF_PLANES(FinishCurrent<Real>) \
  DUALWAKE_KERNEL(PackRecords<Real>)             \
  DUALWAKE_KERNEL(UnpackRecords<Real>)           \
  DUALWAKE_KERNEL(SelectParticles<Real>)         \
  DUALWAKE_KERNEL(ListByCell<Real>)              \
  DUALWAKE_KERNEL(Reorder<Real>)                 \
  DUALWAKE_KERNEL(SurveyCharges<Real>)           \
  DUALWAKE_KERNEL(Stream<Real>)                  \
  DUALWAKE_KERNEL(FindExternalFields<Real>)      \
  DUALWAKE_KERNEL(SumByCell<Real>)               \
  DUALWAKE_KERNEL(FindPassing<Real>)

#define DUALWAKE_KERNELS_OF_SHAPE(kShape)       \
  DUALWAKE_KERNEL(Push<float, float, kShape>)   \
  DUALWAKE_KERNEL(Push<float, double, kShape>)  \
  DUALWAKE_KERNEL(Push<double, double, kShape>) \
  DUALWAKE_KERNEL(ExposeIons<float, kShape>)    \
  DUALWAKE_KERNEL(ExposeIons<double, kShape>)   \
  DUALWAKE_KERNEL(DepositMoves<float, kShape>)  \
  DUALWAKE_KERNEL(DepositMoves<double, kShape>)

namespace dualwake::gpu {

DUALWAKE_KERNELS_OF_PRECISION(float)
DUALWAKE_KERNELS_OF_PRECISION(double)
DUALWAKE_KERNELS_OF_SHAPE(1)
DUALWAKE_KERNELS_OF_SHAPE(2)
DUALWAKE_KERNELS_OF_SHAPE(3)
DUALWAKE_KERNEL(Reorder<int>)
DUALWAKE_KERNEL(Reorder<std::uint64_t>)
DUALWAKE_KERNEL(FindMostCharge)
DUALWAKE_KERNEL(AddToLayers)
DUALWAKE_KERNEL_OF_PLANES(DropLayerCells)
DUALWAKE_KERNEL_OF_PLANES(CopyLayerColumn)
DUALWAKE_KERNEL_OF_SLICES(FindLayerCurrent)

}  // namespace dualwake::gpu
// clang-format on
