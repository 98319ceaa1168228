// Brings the fields around a tile to the cell centres, with all values of a node side by side.

#if defined(DUALWAKE_STAGE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DUALWAKE_STAGE_INL
#undef DUALWAKE_STAGE_INL
#else
#define DUALWAKE_STAGE_INL
#endif

#include "modes/fields/stencils.hpp"
#include "modes/kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {

/// Copies `count` slices of the tile's rows, moving values on row faces to the centres.
template <class Real>
HWY_INLINE void centre_rows(const Real* rows, std::ptrdiff_t stride, bool on_faces, int count,
                            Real* out) {
  const Full<Real> d;
  for (int slice = 0; slice < count; ++slice, rows += stride, out += kNodeRows) {
    __builtin_prefetch(rows + kTileRows + kNodeRows + 1, 0, 2);  // for the next tile out
    for (int j = 0; j < kNodeRows; j += kLanes<Full<Real>>) {
      auto value = hn::LoadU(d, rows + j);
      if (on_faces) {
        const auto near = value + hn::LoadU(d, rows + j + 1);
        const auto far = hn::LoadU(d, rows + j - 1) + hn::LoadU(d, rows + j + 2);
        value = hn::MulAdd(constant(d, 1.0 / 16), near - far, constant(d, 0.5) * near);
      }
      hn::Store(value, d, out + j);
    }
  }
}

template <class Real>
HWY_INLINE void centre_along_z(const Real* faces, int count, Real* out) {
  constexpr int kHalf = kCentringPoints / 2;
  static const std::vector<double> weights = interpolation_weights(kCentringPoints, 0.5);
  const Full<Real> d;
  std::array<hn::Vec<Full<Real>>, kHalf> taps;
  for (int k = 0; k < kHalf; ++k) taps[k] = constant(d, weights[k]);
  for (int at = 0; at < count * kNodeRows; at += kLanes<Full<Real>>) {
    auto sum = hn::Zero(d);
    for (int k = 0; k < kHalf; ++k) {
      const auto pair = hn::Load(d, faces + at + k * kNodeRows) +
                        hn::Load(d, faces + at + (kCentringPoints - 1 - k) * kNodeRows);
      sum = hn::MulAdd(taps[k], pair, sum);
    }
    hn::Store(sum, d, out + at);
  }
}

/// Centres one of a node's values into work.staged.slices[slot].
template <class Real>
HWY_NOINLINE void centre_value(const Fields<Real>& fields, int value, int slot,
                               Workspace<Real>& work) {
  const bool electric = value < fields.planes.of_vector();
  const int plane = value % fields.planes.of_vector();
  const Slab<Real>& slab = electric ? fields.e : fields.b_mean;
  const Stagger stagger =
      (electric ? electric_stagger : magnetic_stagger)(fields.planes.component_at(plane));
  const Range cells = work.box.cells.widened(kGatherMargin);
  const int before = stagger.z_face ? kCentringPoints / 2 - 1 : 0;
  const Real* rows = slab.rows(plane, cells.begin - before) + work.box.first_row - kGatherMargin;
  Real* out = work.staged.slices[slot].data();
  if (stagger.z_face) {
    Real* faces = work.staged.faces.data();
    centre_rows(rows, slab.stride(), stagger.r_face, cells.size() + kCentringPoints - 1, faces);
    centre_along_z(faces, cells.size(), out);
  } else {
    centre_rows(rows, slab.stride(), stagger.r_face, cells.size(), out);
  }
}

/// Fills in the rise of the first `length` nodes from each row to the next.
template <class D, class Real>
HWY_INLINE void find_rises(D d, Real* nodes, std::ptrdiff_t node_size, int length) {
  for (int j = 0; j + 1 < kNodeRows; ++j, nodes += kNodeStride * node_size) {
    for (std::ptrdiff_t at = 0; at < length * node_size; at += kLanes<D>) {
      hn::StoreU(hn::LoadU(d, nodes + kNodeStride * node_size + at) - hn::LoadU(d, nodes + at), d,
                 nodes + kNodeColumns * node_size + at);
    }
  }
}

template <class Real>
void stage_fields(const Fields<Real>& fields, Workspace<Real>& work) {
  using D = Full<Real>;
  const D d;
  const int values = main_values(fields.planes);
  const std::ptrdiff_t node_size = Variant<Real, 1, 0>::node_size(work);
  const int length = work.box.width() + 2 * kGatherMargin;
  for (int first = 0; first < values; first += kLanes<D>) {
    for (int k = 0; k < std::min(kLanes<D>, values - first); ++k)
      centre_value(fields, first + k, k, work);
    for (int j = 0; j < kNodeRows; j += kLanes<D>) {
      Real* out = &work.staged.nodes[j * kNodeStride * node_size + first];
      for (int i = 0; i < length; ++i, out += node_size) {
        Square<D> square;
        unrolled<kLanes<D>>([&](int k) DUALWAKE_INLINE {
          square[k] = hn::Load(d, &work.staged.slices[k][i * kNodeRows + j]);
        });
        store_transposed(square, d, kLanes<D>, out, kNodeStride * node_size);
      }
    }
  }
  for (int k = 0; k < kSpareValues; ++k) centre_value(fields, values + k, k, work);
  for (int j = 0; j < kNodeRows; ++j) {
    Real* HWY_RESTRICT row = &work.staged.spare_nodes[j * kNodeStride * kSpareValues];
    for (int i = 0; i < length; ++i) {
      for (int k = 0; k < kSpareValues; ++k) {
        row[i * kSpareValues + k] = work.staged.slices[k][i * kNodeRows + j];
      }
    }
  }
  find_rises(d, work.staged.nodes.data(), node_size, length);
  find_rises(hn::CappedTag<Real, 4 * kSpareValues>(), work.staged.spare_nodes.data(), kSpareValues,
             length);
}

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
