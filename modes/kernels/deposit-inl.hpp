// The deposit of physics/deposit.hpp. A step's factors across z, for all rows and harmonics, are
// the lanes of a vector, which is then added at each z that the particle touches.
//
// That vector has room for the rows of one anchor. If a step ends on another, R goes only as far
// as the anchors' common edge. The rest of its change lies on the new anchor's rows, and since the
// flows are linear in R, it is deposited later, as a step from R = 0.

#if defined(DUALWAKE_DEPOSIT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DUALWAKE_DEPOSIT_INL
#undef DUALWAKE_DEPOSIT_INL
#else
#define DUALWAKE_DEPOSIT_INL
#endif

#include "modes/kernels/gather-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {

/// Where things lie among the sums of one anchor row and z. Each harmonic has J_theta on its rows
/// and then J_r on the faces between them; J_z follows. It starts a new vector, unless sharing one
/// with them saves a vector.
template <class K>
struct SumLayout {
  static constexpr int kRows = K::kShape + 1;
  static constexpr int kWidth = kLanes<typename K::D>;
  static constexpr int kTransverse = transverse_sums(K::kShape) * K::kMostHarmonics;
  static constexpr int kAxial = axial_sums(K::kShape) * K::kMostHarmonics;
  static constexpr bool kShared =
      K::kFixed && round_up(kTransverse + kAxial, kWidth) <
                       round_up(kTransverse, kWidth) + round_up(kAxial, kWidth);

  HWY_INLINE explicit SumLayout(const Workspace<typename K::Real>& scratch)
      : harmonics(K::harmonics(scratch).count()),
        first_axial(round_up(transverse_sums(K::kShape) * harmonics, kShared ? 1 : kWidth)),
        size(round_up(first_axial + kRows * harmonics, kWidth)),
        columns(scratch.box.width() + 2 * kDepositMargin) {}

  /// J_r is on a row's lower face, so it has no row 0.
  static constexpr int transverse(int component, int harmonic, int row) {
    return harmonic * transverse_sums(K::kShape) + (component == kR ? K::kShape : 0) + row;
  }
  static constexpr int axial(int harmonic, int row) { return harmonic * kRows + row; }

  int harmonics, first_axial, size, columns;
};

/// Returns the place at the end of a vector of steps. A particle ends on the wall, where its image
/// cancels it and it can be removed.
template <class D, class Real>
HWY_INLINE hn::Vec<D> stop_at_wall(D d, hn::Vec<D> wall, int i, Workspace<Real>& scratch) {
  const auto r = hn::Min(hn::Load(d, &scratch.steps.to.r[i]), wall);
  hn::Store(r, d, &scratch.steps.to.r[i]);
  return r;
}

/// A weight along z on cell k from the lower of a step's two anchors.
template <class V, std::size_t kCount, class Mask>
HWY_INLINE V weight_from_lower(int k, const std::array<V, kCount>& weights, Mask on_higher) {
  if (k == 0) return hn::IfThenZeroElse(on_higher, weights[0]);
  if (k == kCount) return hn::IfThenElseZero(on_higher, weights.back());
  return hn::IfThenElse(on_higher, weights[k - 1], weights[k]);
}

/// Stores the flow along z of a vector of steps.
/// Returns the lower anchor, and adds a bit to `longer` for each step that has two.
template <class K, class D, class Real>
HWY_INLINE hn::Vec<D> store_axial_factors(D d, const Steps<Real>& steps, int i,
                                          std::uint64_t& longer, Workspace<Real>& scratch) {
  const auto from = spline_at<K::kShape>(hn::Load(d, &steps.from.z[i]));
  const auto to = spline_at<K::kShape>(hn::Load(d, &steps.to.z[i]));
  const auto falls = from.anchor > to.anchor;
  const auto rises = to.anchor > from.anchor;
  std::array<hn::Vec<D>, K::kShape + 2> before;
  std::array<hn::Vec<D>, K::kShape + 2> after;
  unrolled<K::kShape + 2>([&](int k) DUALWAKE_INLINE {
    before[k] = weight_from_lower(k, from.weights, falls);
    after[k] = weight_from_lower(k, to.weights, rises);
  });
  const ShapeFlow flow(before, after);
  unrolled<K::kShape + 2>([&](int k) DUALWAKE_INLINE {
    hn::Store(flow.sum[k], d, &scratch.deposit.z_sums[k][i]);
    if (k <= K::kShape) hn::Store(flow.flux[k], d, &scratch.deposit.z_fluxes[k][i]);
  });
  longer |= mask_bits(hn::Or(falls, rises), d) << i;
  return hn::Min(from.anchor, to.anchor);
}

/// The factors across z of a vector of steps, in the order of SumLayout.
template <class K>
struct TransverseFactors {
  using D = typename K::D;
  using V = hn::Vec<D>;
  using Layout = SumLayout<K>;
  using RowWeights = Weights<K::kShape, V>;

  HWY_INLINE void fill_harmonic(int harmonic, const RowWeights& from, const RowWeights& to,
                                const AzimuthalFactor<V>& azimuthal) {
    unrolled<Layout::kRows>([&](int j) DUALWAKE_INLINE {
      const AcrossZ<V> factors = across_z(j, from, to, azimuthal);
      transverse[Layout::transverse(kTheta, harmonic, j)] = factors.around;
      axial[Layout::axial(harmonic, j)] = factors.along_z;
      if (j < K::kShape) transverse[Layout::transverse(kR, harmonic, j + 1)] = factors.along_r;
    });
  }

  template <class Real>
  HWY_INLINE void fill(const Steps<Real>& steps, int i, Harmonics harmonics, const RowWeights& from,
                       const RowWeights& to) {
    const D d;
    const auto polar = [&](const auto& places) DUALWAKE_INLINE {
      return Polar<V>{hn::Load(d, &places.r[i]),
                      {hn::Load(d, &places.cosine[i]), hn::Load(d, &places.sine[i])}};
    };
    const Polar<V> start = polar(steps.from);
    const Polar<V> end = polar(steps.to);
    const V charge = hn::Load(d, &steps.charge[i]);
    // With a mirror, the particle's image cancels the sines and the round J_theta.
    AzimuthalFactor<V> round = round_factor(charge, start, end);
    if (harmonics.mirrored()) round.change = hn::Zero(d);
    fill_harmonic(0, from, to, round);
    Phasor<V> before = start.azimuth;
    Phasor<V> after = end.azimuth;
    for (int m = 1; m < harmonics.modes(); ++m) {
      fill_harmonic(harmonics.cosine(m), from, to,
                    azimuthal_factor(charge, before.cosine, after.cosine));
      if (!harmonics.mirrored())
        fill_harmonic(harmonics.sine(m), from, to,
                      azimuthal_factor(charge, before.sine, after.sine));
      before.turn_by(start.azimuth);
      after.turn_by(end.azimuth);
    }
  }

  HWY_INLINE auto joined() const {
    std::array<hn::Vec<D>, Layout::kTransverse + Layout::kAxial> all;
    unrolled<Layout::kTransverse>([&](int i) DUALWAKE_INLINE { all[i] = transverse[i]; });
    unrolled<Layout::kAxial>([&](int i)
                                 DUALWAKE_INLINE { all[Layout::kTransverse + i] = axial[i]; });
    return all;
  }

  std::array<hn::Vec<D>, Layout::kTransverse> transverse;
  std::array<hn::Vec<D>, Layout::kAxial> axial;
};

/// Turns `count` factors so that lanes run over them, and stores them as [particle][stride].
template <class D, std::size_t kSize, class Real>
HWY_INLINE void store_by_particle(D d, const std::array<hn::Vec<D>, kSize>& factors, int count,
                                  Real* out, int stride) {
  const auto store_from = [&](int first) DUALWAKE_INLINE {
    Square<D> square;
    unrolled<kLanes<D>>([&](int l) DUALWAKE_INLINE {
      square[l] = first + l < count ? factors[std::min<int>(first + l, kSize - 1)] : hn::Zero(d);
    });
    store_transposed(square, d, kLanes<D>, out + first, stride);
  };
  if constexpr (kSize <= 4 * kLanes<D>) {
    unrolled<(kSize + kLanes<D> - 1) / kLanes<D>>(
        [&](int vector) DUALWAKE_INLINE { store_from(vector * kLanes<D>); });
  } else {
    for (int first = 0; first < count; first += kLanes<D>) store_from(first);
  }
}

/// Adds a step's factors on kCount cells in z, from cell kFirst on.
template <class K, int kFirst, int kCount, class Real>
HWY_INLINE void add_step(const SumLayout<K>& layout, const Real* factors, Real* sums, int step,
                         const Workspace<Real>& scratch) {
  using D = typename K::D;
  constexpr int kEnd = kFirst + kCount;
  const D d;
  std::array<hn::Vec<D>, kEnd> means;
  std::array<hn::Vec<D>, kEnd> fluxes;
  unrolled<kEnd, kFirst>([&](int k) DUALWAKE_INLINE {
    means[k] = hn::Set(d, scratch.deposit.z_sums[k][step]);
    fluxes[k] = k == 0 ? hn::Zero(d) : hn::Set(d, scratch.deposit.z_fluxes[k - 1][step]);
  });
  int at = 0;
  const auto add = [&](int k, hn::Vec<D> along_z, hn::Vec<D> factor) DUALWAKE_INLINE {
    Real* sum = sums + k * layout.size + at;
    hn::Store(add_product(along_z, factor, hn::Load(d, sum)), d, sum);
  };
  for (; at + kLanes<D> <= layout.first_axial; at += kLanes<D>) {
    const auto factor = hn::Load(d, factors + at);
    unrolled<kEnd, kFirst>([&](int k) DUALWAKE_INLINE { add(k, means[k], factor); });
  }
  if constexpr (SumLayout<K>::kShared) {
    const auto factor = hn::Load(d, factors + at);
    constexpr int kTransverse = SumLayout<K>::kTransverse % kLanes<D>;
    unrolled<kEnd, kFirst>([&](int k) DUALWAKE_INLINE {
      add(k, first_lanes_of<kTransverse>(d, means[k], fluxes[k]), factor);
    });
    at += kLanes<D>;
  }
  for (; at < layout.size; at += kLanes<D>) {
    const auto factor = hn::Load(d, factors + at);
    unrolled<kEnd, std::max(kFirst, 1)>([&](int k) DUALWAKE_INLINE { add(k, fluxes[k], factor); });
  }
}

/// Visits a batch's steps from four places in turn. Neighbours mostly add to the same sums, and
/// would wait for each other.
template <class Visit>
HWY_INLINE void for_interleaved(int count, const Visit& visit) {
  constexpr int kPlaces = 4;
  const int each = count / kPlaces;
  for (int first = 0; first < each; ++first)
    unrolled<kPlaces>([&](int place) DUALWAKE_INLINE { visit(place * each + first); });
  for (int step = kPlaces * each; step < count; ++step) visit(step);
}

/// Deposits steps as far as their old anchor's rows reach; or, with `rest`, what that left out.
/// Returns a bit for each step that has a rest.
template <class K, class Real>
HWY_NOINLINE std::uint64_t deposit_steps(const Steps<Real>& steps, int count, bool rest,
                                         Workspace<Real>& scratch) {
  using D = typename K::D;
  const D d;
  const SumLayout<K> layout(scratch);
  constexpr int kOffset = kDepositMargin - K::kShape / 2;
  const auto origin = constant(d, (kAnchorMargin - scratch.box.first_row) * layout.columns +
                                      kOffset + scratch.box.half_width());
  Real* const factors = scratch.deposit.factors.data();
  const Real* const anchored = (rest ? steps.to : steps.from).r.data();
  std::uint64_t crossed = 0;
  std::uint64_t longer = 0;
  for (int i = 0; i < count; i += kLanes<D>) {
    const auto from_r = knot_position<K::kShape>(hn::Load(d, &steps.from.r[i]));
    const auto to_r = knot_position<K::kShape>(hn::Load(d, &steps.to.r[i]));
    const auto row = hn::Floor(knot_position<K::kShape>(hn::Load(d, anchored + i)));
    const auto weights_on_row = [&](hn::Vec<D> r) DUALWAKE_INLINE {
      return spline_weights<K::kShape>(hn::Clamp(r - row, hn::Zero(d), constant(d, 1)));
    };
    auto from = weights_on_row(from_r);
    auto to = weights_on_row(to_r);
    if (rest) {
      for (int j = 0; j <= K::kShape; ++j) to[j] -= from[j];
      from.fill(hn::Zero(d));
    }
    crossed |= mask_bits(hn::Floor(to_r) != row, d) << i;

    const auto cell = store_axial_factors<K>(d, steps, i, longer, scratch);
    store_index(hn::MulAdd(row, constant(d, layout.columns), cell + origin), d,
                kAnchorRows * layout.columns - K::kShape - 1, &scratch.deposit.place[i]);

    TransverseFactors<K> across;
    across.fill(steps, i, K::harmonics(scratch), from, to);
    Real* const own = factors + i * layout.size;
    if constexpr (SumLayout<K>::kShared) {
      store_by_particle(d, across.joined(), layout.first_axial + SumLayout<K>::kAxial, own,
                        layout.size);
    } else {
      store_by_particle(d, across.transverse, transverse_sums(K::kShape) * layout.harmonics, own,
                        layout.size);
      store_by_particle(d, across.axial, axial_sums(K::kShape) * layout.harmonics,
                        own + layout.first_axial, layout.size);
    }
  }

  Real* const sums = scratch.deposit.sums.data();
  const auto sums_of = [&](int step) DUALWAKE_INLINE {
    return in_register(sums + std::ptrdiff_t{scratch.deposit.place[step]} * layout.size);
  };
  // Nearly all steps of a beam reach one more cell, and those that do not add only rounding there.
  if (2 * std::popcount(longer << (kBatch - count)) > count) {
    for_interleaved(count, [&](int step) DUALWAKE_INLINE {
      add_step<K, 0, K::kShape + 2>(layout, factors + step * layout.size, sums_of(step), step,
                                    scratch);
    });
    return crossed;
  }
  for_interleaved(count, [&](int step) DUALWAKE_INLINE {
    add_step<K, 0, K::kShape + 1>(layout, factors + step * layout.size, sums_of(step), step,
                                  scratch);
  });
  for_set_bits(longer, count, [&](int step) DUALWAKE_INLINE {
    add_step<K, K::kShape + 1, 1>(layout, factors + step * layout.size, sums_of(step), step,
                                  scratch);
  });
  return crossed;
}

template <class K, class Real>
HWY_INLINE void deposit_crossings(Workspace<Real>& scratch) {
  deposit_steps<K>(scratch.deposit.crossings, std::exchange(scratch.deposit.crossing_count, 0),
                   true, scratch);
}

template <class K, class Real>
HWY_NOINLINE void deposit_batch(int count, Workspace<Real>& scratch) {
  for_set_bits(
      deposit_steps<K>(scratch.steps, count, false, scratch), count, [&](int step) DUALWAKE_INLINE {
        scratch.deposit.crossings.set(scratch.deposit.crossing_count++, scratch.steps, step);
        if (scratch.deposit.crossing_count == kBatch) deposit_crossings<K>(scratch);
      });
}

template <class K, class Real>
void collect_deposit(Workspace<Real>& scratch, Real* HWY_RESTRICT buffer) {
  using D = typename K::D;
  using Layout = SumLayout<K>;
  const D d;
  if (scratch.deposit.crossing_count > 0) deposit_crossings<K>(scratch);
  const Layout layout(scratch);
  const std::ptrdiff_t harmonic_size = scratch.box.deposit_size();
  const std::ptrdiff_t row_stride = layout.columns * layout.size;
  constexpr int kStride = 2 * kAnchorRows;
  Real* const by_row = scratch.deposit.sums_by_row.data() + kAnchorRows;
  // Row j of the first anchor is row j + kShift of the buffer.
  constexpr int kShift = kDepositMargin - kAnchorMargin - K::kShape / 2;

  for (int z = 0; z < layout.columns; ++z) {
    for (int row = 0; row < kAnchorRows; row += kLanes<D>) {
      for (int at = 0; at < layout.size; at += kLanes<D>) {
        Real* sums = scratch.deposit.sums.data() + row * row_stride + z * layout.size + at;
        Square<D> square;
        unrolled<kLanes<D>>([&](int l) DUALWAKE_INLINE {
          square[l] = hn::Load(d, sums);
          hn::Store(hn::Zero(d), d, sums);
          sums += row_stride;
        });
        store_transposed(square, d, kLanes<D>, by_row + at * kStride + row, kStride);
      }
    }
    // Whole vectors overrun into the next slice, which is written later or stays empty.
    for (int harmonic = 0; harmonic < layout.harmonics; ++harmonic) {
      unrolled<3>([&](int c) DUALWAKE_INLINE {
        const int first = c == kZ ? layout.first_axial + Layout::axial(harmonic, 0)
                                  : Layout::transverse(c, harmonic, 0);
        Real* out =
            buffer + K::harmonics(scratch).at(c, harmonic) * harmonic_size + z * kDepositRows;
        for (int line = 0; line < kDepositRows; line += 64 / sizeof(Real))
          __builtin_prefetch(out + 3 * kDepositRows + line, 1);
        for (int row = 0; row < kDepositRows; row += kLanes<D>) {
          const Real* in = by_row + first * kStride + row - kShift;
          auto sum = hn::LoadU(d, in + K::kShape * (kStride - 1));
          for (int j = c == kR ? 1 : 0; j < K::kShape; ++j)
            sum += hn::LoadU(d, in + j * (kStride - 1));
          hn::StoreU(c == kZ ? sum + sum : sum, d, out + row);
        }
      });
    }
  }
}

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
