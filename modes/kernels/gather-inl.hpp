// The gather. Lanes run over particles to find the weights, then over the values of a node, so
// that it needs no particular order of particles.

#if defined(DUALWAKE_GATHER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DUALWAKE_GATHER_INL
#undef DUALWAKE_GATHER_INL
#else
#define DUALWAKE_GATHER_INL
#endif

#include <hwy/cache_control.h>

#include "modes/kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {

template <class D>
struct Polar {
  hn::Vec<D> r, cosine, sine;
};

/// exp(i m theta), raised one mode at a time.
template <class D>
struct Phasor {
  HWY_INLINE Phasor(hn::Vec<D> real, hn::Vec<D> imaginary) : cosine(real), sine(imaginary) {}
  /// GCC would copy the whole through the stack, in pieces that are slow to load again.
  HWY_INLINE Phasor(const Phasor& other) : cosine(other.cosine), sine(other.sine) {}
  Phasor& operator=(const Phasor&) = delete;

  hn::Vec<D> cosine, sine;

  HWY_INLINE void turn_by(const Phasor& first) {
    const auto turned = hn::NegMulAdd(sine, first.sine, cosine * first.cosine);
    sine = hn::MulAdd(sine, first.cosine, cosine * first.sine);
    cosine = turned;
  }
};

/// RowMap::place.
template <class D>
HWY_INLINE hn::Vec<D> place_of(D d, hn::Vec<D> distance, const RowMap& rows) {
  if (rows.is_uniform()) return distance;
  const auto even = hn::Min(constant(d, rows.fine), distance);
  const auto bend = constant(d, rows.stretch) * (distance - even);
  return hn::MulAdd(distance - even,
                    inverse_root(d, hn::Sqrt(hn::MulAdd(bend, bend, constant(d, 1)))), even);
}

/// Theta counts from the mirror if there is one. The deposit
/// conserves charge because the end of one step and the start of the next both come from here, to
/// the same bits.
template <class K, class D, class Real>
HWY_INLINE Polar<D> to_polar(D d, hn::Vec<D> x, hn::Vec<D> y, const Phasor<D>& to_mirror,
                             const Workspace<Real>& work) {
  x += constant(d, 1e-15);  // gives a particle on the axis an azimuth
  const auto squared = hn::Max(hn::MulAdd(x, x, y * y), constant(d, 1e-37));
  const auto inverse_r = inverse_root(d, squared);
  Phasor<D> azimuth{x * inverse_r, y * inverse_r};
  if (K::harmonics(work).mirrored()) azimuth.turn_by(to_mirror);
  return {squared * inverse_r, azimuth.cosine, azimuth.sine};
}

/// A B-spline reaches from the centre of cell `anchor - kShape / 2` on, where the anchor is the
/// whole part of this.
template <int kShape, class D>
HWY_INLINE hn::Vec<D> knot_position([[maybe_unused]] D d, hn::Vec<D> position) {
  if constexpr (kShape % 2 == 1) position -= constant(d, 0.5);
  return position;
}

template <int kShape, class D>
using Weights = std::array<hn::Vec<D>, kShape + 1>;

/// A B-spline's weights at `t` past its anchor.
template <int kShape, class D>
HWY_INLINE Weights<kShape, D> spline_weights(D d, hn::Vec<D> t) {
  const auto s = constant(d, 1) - t;
  const auto half = constant(d, 0.5);
  if constexpr (kShape == 1) {
    return {s, t};
  } else if constexpr (kShape == 2) {
    return {half * s * s, hn::MulAdd(t, s, half), half * t * t};
  } else {
    const auto sixth = constant(d, 1.0 / 6);
    const auto top = constant(d, 2.0 / 3);
    const auto one = constant(d, 1);
    return {sixth * s * (s * s), hn::MulAdd(t * t, hn::MulSub(half, t, one), top),
            hn::MulAdd(s * s, hn::MulSub(half, s, one), top), sixth * t * (t * t)};
  }
}

template <int kShape, class D>
struct Spline {
  hn::Vec<D> anchor;
  Weights<kShape, D> weights;
};

template <int kShape, class D>
HWY_INLINE Spline<kShape, D> spline(D d, hn::Vec<D> position) {
  position = knot_position<kShape>(d, position);
  const auto anchor = hn::Floor(position);
  return {anchor, spline_weights<kShape>(d, position - anchor)};
}

/// Fills one end of the batch's steps. Short loops let the roots of several vectors overlap.
template <class K, class Real>
HWY_INLINE void store_places(const Real* x, const Real* y, const Real* z, int count,
                             typename Steps<Real>::Places& places, const Workspace<Real>& work) {
  const typename K::D d;
  const Phasor<typename K::D> to_mirror{constant(d, work.harmonics.mirror().x),
                                        constant(d, -work.harmonics.mirror().y)};
  for (int i = 0; i < count; i += kLanes<typename K::D>) {
    const auto polar = to_polar<K>(d, hn::Load(d, x + i), hn::Load(d, y + i), to_mirror, work);
    hn::Store(polar.r, d, &places.r[i]);
    hn::Store(polar.cosine, d, &places.cosine[i]);
    hn::Store(polar.sine, d, &places.sine[i]);
    hn::Store(hn::Load(d, z + i), d, &places.z[i]);
  }
  const RowMap rows = work.rows;
  for (int i = 0; i < count && !rows.is_uniform(); i += kLanes<typename K::D>)
    hn::Store(place_of(d, hn::Load(d, &places.r[i]), rows), d, &places.r[i]);
}

/// Fills the batch's positions, weights and nodes.
template <class K, class Real>
HWY_INLINE void locate(const Real* x, const Real* y, const Real* z, int count,
                       Workspace<Real>& work) {
  const typename K::D d;
  constexpr int kOffset = kGatherMargin - K::kShape / 2;
  const auto origin =
      constant(d, (kOffset - work.box.first_row) * kNodeStride + kOffset + work.box.half_width());
  store_places<K>(x, y, z, count, work.steps.from, work);
  for (int i = 0; i < count; i += kLanes<typename K::D>) {
    const auto in_r = spline<K::kShape>(d, hn::Load(d, &work.steps.from.r[i]));
    const auto in_z = spline<K::kShape>(d, hn::Load(d, z + i));
    for (int k = 0; k <= K::kShape; ++k)
      hn::Store(in_z.weights[k], d, &work.gather.z_weights[k][i]);
    auto outward = in_r.weights.back();
    for (int j = K::kShape - 1; j >= 0; outward += in_r.weights[j--])
      hn::Store(outward, d, &work.gather.r_weights[j][i]);
    store_index(hn::MulAdd(in_r.anchor, constant(d, kNodeStride), in_z.anchor + origin), d,
                (kNodeRows - K::kShape) * kNodeStride - kNodeColumns - K::kShape,
                &work.gather.node[i]);
  }
}

/// Sums a column of nodes over a particle's rows, as the first and the weighted rises from it,
/// which saves a product. The weights may be wider than the values.
template <class D, class V, std::size_t kRises, class Real>
HWY_INLINE hn::Vec<D> sum_over_rows(D d, const Real* node, std::ptrdiff_t node_size,
                                    const std::array<V, kRises>& weights) {
  auto sum = hn::LoadU(d, node);
  for (std::size_t j = 0; j < kRises; ++j) {
    const Real* rise = node + (j * kNodeStride + kNodeColumns) * node_size;
    sum = hn::MulAdd(lower_lanes(d, weights[j]), hn::LoadU(d, rise), sum);
  }
  return sum;
}

/// Gathers one vector of the first `values`, from `value` on, for a vector of particles. With
/// `kSpare`, the two spare values come too: one load covers them for all of a particle's z, so
/// their sum over z is left until lanes run over particles again.
template <class K, bool kSpare, class Real>
HWY_INLINE void gather_vector(int first, int value, int values, Workspace<Real>& work) {
  using D = typename K::D;
  using Narrow = hn::CappedTag<Real, 4 * kSpareValues>;
  constexpr int kSpareSums = kSpare ? (K::kShape + 1) * kSpareValues : 0;
  constexpr int kSpareVectors = round_up(kSpareSums, kLanes<Narrow>) / kLanes<Narrow>;
  const D d;
  const std::ptrdiff_t size = K::node_size(work);
  const Real* nodes = work.staged.nodes.data() + value;
  const Real* spare_nodes = work.staged.spare_nodes.data();
  const std::int32_t* indices = in_register(&work.gather.node[first]);
  const Real* r_weights = in_register(&work.gather.r_weights[0][first]);
  const Real* z_weights = in_register(&work.gather.z_weights[0][first]);
  Real* gathered = in_register(&work.gather.values[first]);

  Square<D> sums;
  std::array<Square<Narrow>, kSpareVectors> spare_sums;
  unrolled<kLanes<D>>([&](int p) DUALWAKE_INLINE {
    std::array<hn::Vec<D>, K::kShape> in_r;
    for (int j = 0; j < K::kShape; ++j) in_r[j] = hn::Set(d, r_weights[j * kBatch + p]);
    const std::ptrdiff_t index = indices[p];
    const Real* node = in_register(nodes + index * size);
    sums[p] = hn::Set(d, z_weights[p]) * sum_over_rows(d, node, size, in_r);
    for (int k = 1; k <= K::kShape; ++k) {
      sums[p] = hn::MulAdd(hn::Set(d, z_weights[k * kBatch + p]),
                           sum_over_rows(d, node + k * size, size, in_r), sums[p]);
    }
    unrolled<kSpareVectors>([&](int v) DUALWAKE_INLINE {
      const Real* spare = in_register(spare_nodes + index * kSpareValues) + v * kLanes<Narrow>;
      const int lane = p % kLanes<Narrow>;
      spare_sums[v][lane] = sum_over_rows(Narrow(), spare, kSpareValues, in_r);
      if (lane + 1 < kLanes<Narrow>) return;
      store_transposed(spare_sums[v], Narrow(), kSpareSums - v * kLanes<Narrow>,
                       gathered + (size + v * kLanes<Narrow>)*kBatch + p - lane, kBatch);
    });
  });
  store_transposed(sums, d, values - value, gathered + value * kBatch, kBatch);
}

/// Gathers all values for half a vector of particles. They share their weights, which gather_vector
/// would load again for each vector of values.
template <class K, bool kMagnetic, class Real>
HWY_INLINE void gather_half_vector(int first, Workspace<Real>& work) {
  using D = typename K::D;
  constexpr int kValues = kMagnetic ? main_values(K::kHarmonics) : electric_values(K::kHarmonics);
  constexpr int kSpareSums =
      kMagnetic && !K::kHarmonics.mirrored() ? (K::kShape + 1) * kSpareValues : 0;
  constexpr int kVectors = round_up(kValues, kLanes<D>) / kLanes<D>;
  constexpr int kSpareVectors = round_up(kSpareSums, kLanes<D>) / kLanes<D>;
  constexpr std::ptrdiff_t kSize = round_up(main_values(K::kHarmonics), kLanes<D>);
  const D d;
  const Real* const nodes = work.staged.nodes.data();
  const Real* const spare_nodes = work.staged.spare_nodes.data();
  Real* const gathered = in_register(&work.gather.values[first]);

  std::array<Block<D>, kVectors + kSpareVectors> sums;
  unrolled<kBlock<D>>([&](int p) DUALWAKE_INLINE {
    std::array<hn::Vec<D>, K::kShape> in_r;
    for (int j = 0; j < K::kShape; ++j) in_r[j] = hn::Set(d, work.gather.r_weights[j][first + p]);
    const std::ptrdiff_t index = work.gather.node[first + p];
    const Real* node = in_register(nodes + index * kSize);
    unrolled<K::kShape + 1>([&](int k) DUALWAKE_INLINE {
      const auto weight = hn::Set(d, work.gather.z_weights[k][first + p]);
      unrolled<kVectors>([&](int v) DUALWAKE_INLINE {
        const auto column = sum_over_rows(d, node + k * kSize + v * kLanes<D>, kSize, in_r);
        sums[v][p] = k == 0 ? weight * column : hn::MulAdd(weight, column, sums[v][p]);
      });
    });
    unrolled<kSpareVectors>([&](int v) DUALWAKE_INLINE {
      const Real* spare = in_register(spare_nodes + index * kSpareValues) + v * kLanes<D>;
      sums[kVectors + v][p] = sum_over_rows(d, spare, kSpareValues, in_r);
    });
  });
  unrolled<kVectors + kSpareVectors>([&](int v) DUALWAKE_INLINE {
    const int count =
        v < kVectors ? kValues - v * kLanes<D> : kSpareSums - (v - kVectors) * kLanes<D>;
    store_half_transposed(sums[v], d, count, gathered + v * kLanes<D> * kBatch, kBatch);
  });
}

/// Rows of memory that the next batch will need.
template <class Real>
struct Upcoming {
  const Real* first = nullptr;
  std::ptrdiff_t stride = 0;
  int count = 0;
};

/// Fills `gathered` with E, and with B too if `kMagnetic`. Meanwhile it asks for what is upcoming,
/// a little at a time, since a core can wait for only ten cache lines at once.
template <class K, bool kMagnetic, class Real>
HWY_NOINLINE void gather(int count, Workspace<Real>& work, const Upcoming<Real>& upcoming = {}) {
  using D = typename K::D;
  const D d;
  const int values =
      kMagnetic ? main_values(K::harmonics(work)) : electric_values(K::harmonics(work));
  const bool spare = kMagnetic && !K::harmonics(work).mirrored();
  for (int first = 0; first < count; first += kLanes<D>) {
    if (first % (64 / sizeof(Real)) == 0) {
      for (int row = 0; row < upcoming.count; ++row)
        hwy::Prefetch(upcoming.first + row * upcoming.stride + first);
    }
    if constexpr (K::kFixed && kTurnsHalves<D>) {
      unrolled<2>([&](int half) DUALWAKE_INLINE {
        gather_half_vector<K, kMagnetic>(first + half * kBlock<D>, work);
      });
    } else {
      if (spare) gather_vector<K, kMagnetic>(first, 0, values, work);
      for (int value = spare ? kLanes<D> : 0; value < values; value += kLanes<D>)
        gather_vector<K, false>(first, value, values, work);
    }
  }
  Real* gathered = work.gather.values.data();
  const Real* by_z = gathered + K::node_size(work) * kBatch;
  for (int i = 0; spare && i < count; i += kLanes<D>) {
    for (int value = 0; value < kSpareValues; ++value) {
      auto sum = hn::Zero(d);
      for (int k = 0; k <= K::kShape; ++k) {
        sum = hn::MulAdd(hn::Load(d, &work.gather.z_weights[k][i]),
                         hn::Load(d, by_z + (k * kSpareValues + value) * kBatch + i), sum);
      }
      hn::Store(sum, d, gathered + (values + value) * kBatch + i);
    }
  }
}

template <class D>
using Triple = std::array<hn::Vec<D>, 3>;

/// The gathered fields of a vector of particles, as sums over the modes.
template <class K, class D>
struct GatheredFields {
  using Real = typename K::Real;

  HWY_INLINE GatheredFields(const Workspace<Real>& work, int i)
      : harmonics(K::harmonics(work)),
        values(&work.gather.values[i]),
        first{load_as(D(), &work.steps.from.cosine[i]), load_as(D(), &work.steps.from.sine[i])},
        from_x(first) {
    if (!harmonics.mirrored()) return;
    from_x.turn_by(
        {constant(D(), work.harmonics.mirror().x), constant(D(), work.harmonics.mirror().y)});
  }

  /// Of a node's component, with `phase` = exp(i m theta).
  HWY_INLINE hn::Vec<D> add_mode(int component, int m, const Phasor<D>& phase,
                                 hn::Vec<D> sum) const {
    if (harmonics.has_cosines(node_parity(component)))
      sum = hn::MulAdd(phase.cosine, value(component, harmonics.cosine(m)), sum);
    if (harmonics.has_sines(node_parity(component)))
      sum = hn::MulAdd(phase.sine, value(component, harmonics.sine(m)), sum);
    return sum;
  }

  HWY_INLINE hn::Vec<D> value(int component, int harmonic) const {
    return load_as(D(), values + node_value(harmonics, component, harmonic) * kBatch);
  }

  /// One mode's (r, theta, z) components, from a node's component 0 for E or kFirstOfB for B.
  HWY_INLINE Triple<D> mode(int field, int m, const Phasor<D>& phase) const {
    Triple<D> polar;
    unrolled<3>([&](int c) DUALWAKE_INLINE {
      polar[c] = hn::Zero(D());
      if (m > 0) {
        polar[c] = add_mode(field + c, m, phase, polar[c]);
      } else if (!harmonics.is_zero(0, node_parity(field + c))) {
        polar[c] = value(field + c, 0);
      }
    });
    return polar;
  }

  /// The sum of the modes, as Cartesian components.
  HWY_INLINE Triple<D> total(int field) const {
    Triple<D> sum = mode(field, 0, first);
    Phasor<D> phase = first;
    for (int m = 1; m < harmonics.modes(); ++m, phase.turn_by(first))
      unrolled<3>([&](int c) DUALWAKE_INLINE { sum[c] = add_mode(field + c, m, phase, sum[c]); });
    return {hn::NegMulAdd(from_x.sine, sum[kTheta], from_x.cosine * sum[kR]),
            hn::MulAdd(from_x.sine, sum[kR], from_x.cosine * sum[kTheta]), sum[kZ]};
  }

  HWY_INLINE Triple<D> to_polar(const Triple<D>& vector) const {
    return {hn::MulAdd(from_x.sine, vector[1], from_x.cosine * vector[0]),
            hn::NegMulAdd(from_x.sine, vector[0], from_x.cosine * vector[1]), vector[2]};
  }

  Harmonics harmonics;
  const Real* values;
  Phasor<D> first;   ///< exp(i theta)
  Phasor<D> from_x;  ///< the same with theta counted from x
};

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
