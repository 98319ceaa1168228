// A macroparticle's shape: a B-spline of order 1, 2 or 3, along z in cells and along r in rows.

template <int kOrder, class V>
using Weights = std::array<V, kOrder + 1>;

/// The whole part of this is the shape's anchor. The shape covers the centres of the cells from
/// anchor - kOrder / 2 on.
template <int kOrder, class V>
DUALWAKE_FORMULA V knot_position(V position) {
  return kOrder % 2 == 1 ? position - number<V>(0.5) : position;
}

/// The weights on those cells, for a knot position that is t past the anchor. They add up to 1.
template <int kOrder, class V>
DUALWAKE_FORMULA Weights<kOrder, V> spline_weights(V t) {
  const V one = number<V>(1);
  const V half = number<V>(0.5);
  const V s = one - t;
  if constexpr (kOrder == 1) {
    return {s, t};
  } else if constexpr (kOrder == 2) {
    return {half * s * s, mul_add(t, s, half), half * t * t};
  } else {
    const V sixth = number<V>(1.0 / 6);
    const V peak = number<V>(2.0 / 3);
    return {sixth * s * (s * s), mul_add(t * t, mul_sub(half, t, one), peak),
            mul_add(s * s, mul_sub(half, s, one), peak), sixth * t * (t * t)};
  }
}

template <int kOrder, class V>
struct Spline {
  V anchor;
  Weights<kOrder, V> weights;
};

template <int kOrder, class V>
DUALWAKE_FORMULA Spline<kOrder, V> spline_at(V position) {
  const V knot = knot_position<kOrder>(position);
  const V anchor = floor(knot);
  return {anchor, spline_weights<kOrder>(knot - anchor)};
}
