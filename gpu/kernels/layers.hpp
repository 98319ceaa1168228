#pragma once

// The StreamingLayers of a boosted frame. Each layer is a ring of cells, so that it moves by a
// change of its first cell alone.

#include "gpu/kernels/box.hpp"

namespace dualwake::gpu {

/// One layer in one step.
struct LayerStep {
  /// The faces that a cell's charge can cross, from two before its own lower one on.
  static constexpr int kFaces = 6, kFacesBefore = 2;

  int first = 0;    ///< the place in its ring of the box's first cell
  int leaving = 0;  ///< cells at the back that are about to be dropped
  double flux[kFaces]{};
};

struct LayerStore {
  /// The values are [buffer][layer][harmonic][place in the ring][tile][row of its deposit buffer].
  /// A plane is one entry of the first three.
  [[nodiscard]] DUALWAKE_DEVICE std::int64_t index(int plane, int first, int z, int across) const {
    const int place = first + z < cells ? first + z : first + z - cells;
    return (std::int64_t{plane} * cells + place) * width + across;
  }
  [[nodiscard]] DUALWAKE_DEVICE const LayerStep& step_of(int plane) const {
    return steps[plane / harmonics % layers];
  }

  Pointer<double> charge;
  Pointer<LayerStep> steps;
  int layers = 0, harmonics = 0, cells = 0;
  int width = 0;  ///< the values of all tiles at one z
};

struct LayerAddition {
  std::int64_t index;
  double charge;
};

/// No two additions have the same index.
struct AddToLayers {
  DUALWAKE_DEVICE void operator()(int i) const {
    charge[additions[i].index] += additions[i].charge;
  }

  Pointer<double> charge;
  Pointer<LayerAddition> additions;
};

/// Empties the cells that leave at the back, which then become those at the front.
struct DropLayerCells {
  DUALWAKE_DEVICE void operator()(int i, int plane) const {
    const LayerStep& step = store.step_of(plane);
    if (i / store.width < step.leaving)
      store.charge[store.index(plane, step.first, i / store.width, i % store.width)] = 0;
  }

  LayerStore store;
};

/// Copies a column's cells to [plane][cell][tile][row].
struct CopyLayerColumn {
  DUALWAKE_DEVICE void operator()(int i, int plane) const {
    packed[std::int64_t{plane} * kColumnWidth * store.width + i] = store.charge[store.index(
        plane, store.step_of(plane).first, first_z + i / store.width, i % store.width)];
  }

  LayerStore store;
  int first_z;
  Pointer<double> packed;
};

/// The charge that the layers of all tiles take through a face in one step. A tile at rest is left
/// out, as its particles are.
struct FindLayerCurrent {
  DUALWAKE_DEVICE void operator()(int harmonic, int face, int lane) const {
    double sum = 0;
    for (int tile = lane / kTileRows - 1; tile <= lane / kTileRows; ++tile) {
      const int row = lane - tile * kTileRows;
      if (tile < 0 || tile >= tiles || row >= kDepositRows) continue;
      for (int k = 0; k < LayerStep::kFaces; ++k) {
        const int z = face + LayerStep::kFacesBefore - k;
        if (z < 0 || z >= store.cells || reached[z / kColumnWidth * tiles + tile] == 0) continue;
        for (int plane = harmonic; plane < planes; plane += store.harmonics) {
          const LayerStep& step = store.step_of(plane);
          if (step.flux[k] == 0) continue;
          sum += step.flux[k] *
                 store.charge[store.index(plane, step.first, z, tile * kDepositRows + row)];
        }
      }
    }
    moved(harmonic, face, lane) = sum;
  }

  LayerStore store;
  int planes;  ///< of the buffers that carry a current, which come first
  int tiles;
  Pointer<int> reached;
  Planes<double> moved;
};

}  // namespace dualwake::gpu
