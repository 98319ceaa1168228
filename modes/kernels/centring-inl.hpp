// Brings the fields around a tile to the cell centres, with all values of a node side by side.

#if defined(DUALWAKE_CENTRING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DUALWAKE_CENTRING_INL
#undef DUALWAKE_CENTRING_INL
#else
#define DUALWAKE_CENTRING_INL
#endif

#include "modes/fields/stencils.hpp"
#include "modes/kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {

/// Copies `count` slices of the tile's rows, moving values on row faces to the centres. With a
/// compensation c, the taps (-c, 1 + 2 c, -c) follow.
template <bool kOnFaces, bool kCompensated, class Real>
HWY_INLINE void centre_rows(const Real* rows, std::ptrdiff_t stride, double c, int count,
                            Real* out) {
  const Full<Real> d;
  for (int slice = 0; slice < count; ++slice, rows += stride, out += kNodeRows) {
    __builtin_prefetch(rows + kTileRows + kNodeRows + 2, 0, 2);  // for the next tile out
    for (int j = 0; j < kNodeRows; j += kLanes<Full<Real>>) {
      const auto pair = [&](int inner, int outer) DUALWAKE_INLINE {
        return hn::LoadU(d, rows + j + inner) + hn::LoadU(d, rows + j + outer);
      };
      auto value = hn::LoadU(d, rows + j);
      if constexpr (kOnFaces && kCompensated) {
        value = hn::MulAdd(constant(d, (9 + 10 * c) / 16), pair(0, 1),
                           hn::MulSub(constant(d, c / 16), pair(-2, 3),
                                      constant(d, (1 + 11 * c) / 16) * pair(-1, 2)));
      } else if constexpr (kOnFaces) {
        const auto near = pair(0, 1);
        value = hn::MulAdd(constant(d, 1.0 / 16), near - pair(-1, 2), constant(d, 0.5) * near);
      } else if constexpr (kCompensated) {
        value = hn::MulAdd(constant(d, c), value + value - pair(-1, 1), value);
      }
      hn::Store(value, d, out + j);
    }
  }
}

/// From 2 kHalf faces around each centre: the interpolation, and with one more on each side, the
/// compensation c too.
template <int kHalf, class Real>
HWY_INLINE void centre_along_z(const Real* faces, double c, int count, Real* out) {
  static const std::vector<double> weights = interpolation_weights(kCentringPoints, 0.5);
  const auto weight = [](int k) {
    k -= kHalf - kCentringPoints / 2;
    return k < 0 ? 0 : weights[k];
  };
  const Full<Real> d;
  std::array<hn::Vec<Full<Real>>, kHalf> taps;
  for (int k = 0; k < kHalf; ++k)
    taps[k] = constant(d, weight(k) + c * (2 * weight(k) - weight(k - 1) - weight(k + 1)));
  for (int at = 0; at < count * kNodeRows; at += kLanes<Full<Real>>) {
    auto sum = hn::Zero(d);
    for (int k = 0; k < kHalf; ++k) {
      const auto pair = hn::Load(d, faces + at + k * kNodeRows) +
                        hn::Load(d, faces + at + (2 * kHalf - 1 - k) * kNodeRows);
      sum = hn::MulAdd(taps[k], pair, sum);
    }
    hn::Store(sum, d, out + at);
  }
}

/// For values on centres, given with one more slice on each side.
template <class Real>
HWY_INLINE void compensate_along_z(const Real* slices, double c, int count, Real* out) {
  const Full<Real> d;
  for (int at = 0; at < count * kNodeRows; at += kLanes<Full<Real>>) {
    const auto value = hn::Load(d, slices + at + kNodeRows);
    const auto pair = hn::Load(d, slices + at) + hn::Load(d, slices + at + 2 * kNodeRows);
    hn::Store(hn::MulAdd(constant(d, c), value + value - pair, value), d, out + at);
  }
}

/// Centres one of a node's values into one of the workspace's slices.
template <class Real>
HWY_NOINLINE void centre_value(const Fields<Real>& fields, int value, int slot,
                               Workspace<Real>& scratch) {
  const Harmonics harmonics = fields.harmonics;
  int component = 0;
  while (value >= node_value(harmonics, component, harmonics.count())) ++component;
  const bool electric = component < kFirstOfB;
  const Slab<Real>& slab = electric ? fields.e : fields.b_mean;
  const int harmonic =
      harmonics.at(component % kFirstOfB, value - node_value(harmonics, component, 0));
  const Stagger stagger = (electric ? electric_stagger : magnetic_stagger)(component % kFirstOfB);

  const double along = scratch.centred.axial_compensation;
  const double across = scratch.centred.radial_compensation;
  const Range cells = scratch.box.cells.widened(kGatherMargin);
  const int before = (stagger.z_face ? kCentringPoints / 2 - 1 : 0) + (along != 0 ? 1 : 0);
  const int count = cells.size() + 2 * before + (stagger.z_face ? 1 : 0);
  const Real* rows =
      slab.rows(harmonic, cells.begin - before) + scratch.box.first_row - kGatherMargin;
  Real* const out = scratch.centred.slices[slot].data();
  Real* const between = before > 0 ? scratch.centred.faces.data() : out;
  if (stagger.r_face) {
    across != 0 ? centre_rows<true, true>(rows, slab.stride(), across, count, between)
                : centre_rows<true, false>(rows, slab.stride(), 0, count, between);
  } else {
    across != 0 ? centre_rows<false, true>(rows, slab.stride(), across, count, between)
                : centre_rows<false, false>(rows, slab.stride(), 0, count, between);
  }
  if (stagger.z_face) {
    along != 0 ? centre_along_z<kCentringPoints / 2 + 1>(between, along, cells.size(), out)
               : centre_along_z<kCentringPoints / 2>(between, 0, cells.size(), out);
  } else if (along != 0) {
    compensate_along_z(between, along, cells.size(), out);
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
void centre_fields(const Fields<Real>& fields, Workspace<Real>& scratch) {
  using D = Full<Real>;
  const D d;
  const int values = main_values(fields.harmonics);
  const std::ptrdiff_t node_size = KernelOptions<Real, 1, 0>::node_size(scratch);
  const int length = scratch.box.width() + 2 * kGatherMargin;
  for (int first = 0; first < values; first += kLanes<D>) {
    for (int k = 0; k < std::min(kLanes<D>, values - first); ++k)
      centre_value(fields, first + k, k, scratch);
    for (int j = 0; j < kNodeRows; j += kLanes<D>) {
      Real* out = &scratch.centred.nodes[j * kNodeStride * node_size + first];
      for (int i = 0; i < length; ++i, out += node_size) {
        Square<D> square;
        unrolled<kLanes<D>>([&](int k) DUALWAKE_INLINE {
          square[k] = hn::Load(d, &scratch.centred.slices[k][i * kNodeRows + j]);
        });
        store_transposed(square, d, kLanes<D>, out, kNodeStride * node_size);
      }
    }
  }
  find_rises(d, scratch.centred.nodes.data(), node_size, length);
  if (fields.harmonics.mirrored()) return;
  for (int k = 0; k < kSpareValues; ++k) centre_value(fields, values + k, k, scratch);
  for (int j = 0; j < kNodeRows; ++j) {
    Real* HWY_RESTRICT row = &scratch.centred.spare_nodes[j * kNodeStride * kSpareValues];
    for (int i = 0; i < length; ++i) {
      for (int k = 0; k < kSpareValues; ++k) {
        row[i * kSpareValues + k] = scratch.centred.slices[k][i * kNodeRows + j];
      }
    }
  }
  find_rises(hn::CappedTag<Real, 4 * kSpareValues>(), scratch.centred.spare_nodes.data(),
             kSpareValues, length);
}

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
