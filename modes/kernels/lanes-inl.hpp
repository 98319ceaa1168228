// Moving numbers into, out of and between the lanes of vectors.

#if defined(DUALWAKE_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DUALWAKE_LANES_INL
#undef DUALWAKE_LANES_INL
#else
#define DUALWAKE_LANES_INL
#endif

#include <bit>

#include "modes/kernels/kernels.hpp"
#include "modes/kernels/numbers-inl.hpp"

// For a lambda in a kernel. Without the optimiser, inlining would only slow the build.
#undef DUALWAKE_INLINE
#ifdef __OPTIMIZE__
#define DUALWAKE_INLINE HWY_ATTR __attribute__((always_inline))
#else
#define DUALWAKE_INLINE HWY_ATTR
#endif

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {

template <class T>
using Full = hn::CappedTag<T, kMaxLanes>;

template <class D>
inline constexpr int kLanes = static_cast<int>(hn::MaxLanes(D()));

/// Lanes in a 128-bit block, within which shuffles are cheap.
template <class D>
inline constexpr int kBlock = std::min<int>(kLanes<D>, 16 / sizeof(hn::TFromD<D>));

template <class D>
using Block = std::array<hn::Vec<D>, kBlock<D>>;

/// Calls body(0) ... body(kCount - 1) without a loop, so that arrays of vectors stay in registers.
template <int kCount, int kIndex = 0, class Body>
HWY_INLINE void unrolled([[maybe_unused]] const Body& body) {
  if constexpr (kIndex < kCount) {
    body(kIndex);
    unrolled<kCount, kIndex + 1>(body);
  }
}

template <class D>
HWY_INLINE hn::Vec<D> constant(D /*d*/, double value) {
  return number<hn::Vec<D>>(value);
}

/// The lanes of `v`, or of its lower half, that fit `d`.
template <class D, class V>
HWY_INLINE hn::Vec<D> lower_lanes([[maybe_unused]] D d, V v) {
  if constexpr (std::is_same_v<V, hn::Vec<D>>) {
    return v;
  } else {
    return hn::LowerHalf(d, v);
  }
}

/// Loads floats or doubles into lanes that are at least as wide.
template <class D, class T>
HWY_INLINE hn::Vec<D> load_as(D d, const T* values) {
  if constexpr (std::is_same_v<T, hn::TFromD<D>>) {
    return hn::Load(d, values);
  } else {
    return hn::PromoteTo(d, hn::Load(hn::Rebind<T, D>(), values));
  }
}

template <class D, class T>
HWY_INLINE void store_as(hn::Vec<D> v, D d, T* values) {
  if constexpr (std::is_same_v<T, hn::TFromD<D>>) {
    hn::Store(v, d, values);
  } else {
    const hn::Rebind<T, D> narrow;
    hn::Store(hn::DemoteTo(narrow, v), narrow, values);
  }
}

template <class D>
HWY_INLINE void add_to(hn::Vec<D> v, D d, hn::TFromD<D>* values) {
  hn::StoreU(hn::LoadU(d, values) + v, d, values);
}

/// The first kCount lanes of `a`, and the others of `b`.
template <int kCount, class D>
HWY_INLINE hn::Vec<D> first_lanes_of([[maybe_unused]] D d, hn::Vec<D> a, hn::Vec<D> b) {
#if HWY_TARGET == HWY_AVX2
  const hn::Repartition<float, D> floats;
  constexpr int kMask = (1 << (kCount * sizeof(hn::TFromD<D>) / sizeof(float))) - 1;
  return hn::BitCast(d, hn::Vec256<float>{_mm256_blend_ps(hn::BitCast(floats, b).raw,
                                                          hn::BitCast(floats, a).raw, kMask)});
#else
  return hn::IfThenElse(hn::FirstN(d, kCount), a, b);
#endif
}

/// An index outside [0, end), such as NaN, becomes 0, so that a run that has gone wrong reaches its
/// error message.
template <class D>
HWY_INLINE hn::Vec<D> in_range(hn::Vec<D> v, D d, int end) {
  return hn::IfThenElseZero(hn::And(v >= hn::Zero(d), v < constant(d, end)), v);
}

/// Stores whole numbers as indices below `end`.
template <class D>
HWY_INLINE void store_index(hn::Vec<D> v, D d, int end, std::int32_t* indices) {
  const hn::Rebind<std::int32_t, D> di;
  if constexpr (sizeof(hn::TFromD<D>) == sizeof(std::int32_t)) {
    // Beside 2^23, a whole number fills the last bits.
    const hn::RebindToUnsigned<D> du;
    const auto large = constant(d, 0x1p23);
    const auto index = hn::BitCast(du, v + large) - hn::BitCast(du, large);
    hn::Store(hn::BitCast(di, hn::Min(index, hn::Set(du, end - 1))), di, indices);
  } else {
    hn::Store(hn::DemoteTo(di, in_range(v, d, end)), di, indices);
  }
}

/// Transposes the square that the vectors form within each block.
template <class D>
HWY_INLINE Block<D> transpose_blocks([[maybe_unused]] D d, const Block<D>& v) {
#if HWY_TARGET == HWY_SCALAR
  return v;
#else
  if constexpr (kBlock<D> == 2) {
    return {hn::InterleaveLower(d, v[0], v[1]), hn::InterleaveUpper(d, v[0], v[1])};
  } else {
    const hn::Repartition<double, D> pairs;
    const auto low01 = hn::BitCast(pairs, hn::InterleaveLower(d, v[0], v[1]));
    const auto low23 = hn::BitCast(pairs, hn::InterleaveLower(d, v[2], v[3]));
    const auto high01 = hn::BitCast(pairs, hn::InterleaveUpper(d, v[0], v[1]));
    const auto high23 = hn::BitCast(pairs, hn::InterleaveUpper(d, v[2], v[3]));
    return {hn::BitCast(d, hn::InterleaveLower(pairs, low01, low23)),
            hn::BitCast(d, hn::InterleaveUpper(pairs, low01, low23)),
            hn::BitCast(d, hn::InterleaveLower(pairs, high01, high23)),
            hn::BitCast(d, hn::InterleaveUpper(pairs, high01, high23))};
  }
#endif
}

/// The even blocks of `a` and then those of `b`; or the odd ones.
template <bool kOdd, class D>
HWY_INLINE hn::Vec<D> alternate_blocks([[maybe_unused]] D d, hn::Vec<D> a,
                                       [[maybe_unused]] hn::Vec<D> b) {
#if HWY_TARGET == HWY_SCALAR
  return a;
#else
#if HWY_TARGET == HWY_AVX3
  // Highway would take two instructions.
  if constexpr (sizeof(a) == 64) {
    const hn::Repartition<float, D> floats;
    return hn::BitCast(
        d, hn::Vec512<float>{_mm512_shuffle_f32x4(hn::BitCast(floats, a).raw,
                                                  hn::BitCast(floats, b).raw, kOdd ? 0xdd : 0x88)});
  }
#endif
  return kOdd ? hn::ConcatUpperUpper(d, b, a) : hn::ConcatLowerLower(d, b, a);
#endif
}

/// As many vectors as there are lanes.
template <class D>
using Square = std::array<hn::Vec<D>, kLanes<D>>;

template <class D>
HWY_INLINE void transpose(D d, Square<D>& v) {
  constexpr int kBlocks = kLanes<D> / kBlock<D>;
  std::array<Block<D>, kBlocks> groups;
  unrolled<kBlocks>([&](int g) DUALWAKE_INLINE {
    unrolled<kBlock<D>>([&](int k) DUALWAKE_INLINE { groups[g][k] = v[g * kBlock<D> + k]; });
    groups[g] = transpose_blocks(d, groups[g]);
  });
  unrolled<kBlock<D>>([&](int k) DUALWAKE_INLINE {
    if constexpr (kBlocks == 1) {
      v[k] = groups[0][k];
    } else if constexpr (kBlocks == 2) {
      v[k] = alternate_blocks<false>(d, groups[0][k], groups[1][k]);
      v[kBlock<D> + k] = alternate_blocks<true>(d, groups[0][k], groups[1][k]);
    } else {
      const auto even01 = alternate_blocks<false>(d, groups[0][k], groups[1][k]);
      const auto even23 = alternate_blocks<false>(d, groups[2][k], groups[3][k]);
      const auto odd01 = alternate_blocks<true>(d, groups[0][k], groups[1][k]);
      const auto odd23 = alternate_blocks<true>(d, groups[2][k], groups[3][k]);
      v[k] = alternate_blocks<false>(d, even01, even23);
      v[kBlock<D> + k] = alternate_blocks<false>(d, odd01, odd23);
      v[2 * kBlock<D> + k] = alternate_blocks<true>(d, even01, even23);
      v[3 * kBlock<D> + k] = alternate_blocks<true>(d, odd01, odd23);
    }
  });
}

/// Stores lane l of vector k at out[l * stride + k], for the first `count` lanes.
template <class D>
HWY_INLINE void store_transposed(Square<D>& vectors, D d, int count, hn::TFromD<D>* out,
                                 std::ptrdiff_t stride) {
  transpose(d, vectors);
  unrolled<kLanes<D>>([&](int l) DUALWAKE_INLINE {
    if (l < count) hn::Store(vectors[l], d, out + l * stride);
  });
}

/// With only 16 registers, it is faster to turn half a square at a time.
template <class D>
inline constexpr bool kTurnsHalves = HWY_TARGET == HWY_AVX2&& kLanes<D> == 2 * kBlock<D>;

/// As store_transposed, for as many vectors as a block has lanes.
template <class D>
HWY_INLINE void store_half_transposed(const Block<D>& vectors, D d, int count, hn::TFromD<D>* out,
                                      std::ptrdiff_t stride);

#if HWY_TARGET == HWY_AVX2
template <class D>
HWY_INLINE void store_half_transposed(const Block<D>& vectors, D d, int count, hn::TFromD<D>* out,
                                      std::ptrdiff_t stride) {
  const hn::Half<D> half;
  const Block<D> turned = transpose_blocks(d, vectors);
  unrolled<kBlock<D>>([&](int l) DUALWAKE_INLINE {
    if (l < count) hn::Store(hn::LowerHalf(half, turned[l]), half, out + l * stride);
    if (kBlock<D> + l < count)
      hn::Store(hn::UpperHalf(half, turned[l]), half, out + (kBlock<D> + l) * stride);
  });
}
#endif

/// Makes the compiler keep an address or an offset in a register of its own. Added up afresh by
/// each instruction, or kept on the stack, it would cost x86 processors an extra operation each
/// time.
template <class T>
HWY_INLINE T in_register(T address) {
  asm("" : "+r"(address));
  return address;
}

/// The same for a vector, which GCC would otherwise load again for each use.
template <class D>
HWY_INLINE hn::Vec<D> load_once(D d, const hn::TFromD<D>* values) {
  auto v = hn::Load(d, values);
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
  asm("" : "+v"(v.raw));
#endif
  return v;
}

template <class D>
HWY_INLINE std::uint64_t mask_bits(hn::Mask<D> mask, D d) {
  std::array<std::uint8_t, 8> bytes{};
  hn::StoreMaskBits(d, mask, bytes.data());
  return bytes[0] + 256U * bytes[1];
}

/// Calls visit(i) for each particle i of a batch of `count` whose bit is set. One loop per batch
/// is mispredicted less often than one per vector.
template <class Visit>
HWY_INLINE void for_set_bits(std::uint64_t bits, int count, const Visit& visit) {
  static_assert(kBatch == 64);
  for (bits &= ~std::uint64_t{0} >> (kBatch - count); bits != 0; bits &= bits - 1) {
    visit(std::countr_zero(bits));
  }
}

/// A kernel's shape order and harmonics. With 0 modes, the harmonics are read at run time.
template <class RealType, int kOrder, int kFixedModes, bool kMirrored = false>
struct KernelOptions {
  using Real = RealType;
  using D = Full<Real>;
  /// For the kernels that do not depend on the shape, so that they are compiled once.
  using AnyShape = KernelOptions<Real, 1, kFixedModes, kMirrored>;
  static constexpr int kShape = kOrder;
  static constexpr bool kFixed = kFixedModes > 0;
  /// But for the direction of the mirror, which is the workspace's.
  static constexpr Harmonics kHarmonics =
      kMirrored ? Harmonics(kFixedModes, {}) : Harmonics(kFixedModes);
  static constexpr int kMostHarmonics = (kFixed ? kHarmonics : Harmonics(kMaxModes)).count();

  static HWY_INLINE Harmonics harmonics(const Workspace<Real>& scratch) {
    return kFixed ? kHarmonics : scratch.harmonics;
  }
  static HWY_INLINE int node_size(const Workspace<Real>& scratch) {
    return round_up(main_values(harmonics(scratch)), kLanes<D>);
  }
};

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
