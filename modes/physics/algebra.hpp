// Vectors in space, and phases around the axis.

/// (x, y, z) or (r, theta, z).
template <class V>
using Triple = std::array<V, 3>;

/// a . b + c
template <class V>
DUALWAKE_FORMULA V dot_plus(const Triple<V>& a, const Triple<V>& b, V c) {
  return mul_add(a[2], b[2], mul_add(a[1], b[1], mul_add(a[0], b[0], c)));
}

template <class V>
DUALWAKE_FORMULA V dot(const Triple<V>& a, const Triple<V>& b) {
  return dot_plus(a, b, number<V>(0));
}

/// a x b + c
template <class V>
DUALWAKE_FORMULA Triple<V> cross_plus(const Triple<V>& a, const Triple<V>& b, const Triple<V>& c) {
  return {neg_mul_add(a[2], b[1], mul_add(a[1], b[2], c[0])),
          neg_mul_add(a[0], b[2], mul_add(a[2], b[0], c[1])),
          neg_mul_add(a[1], b[0], mul_add(a[0], b[1], c[2]))};
}

template <class V>
DUALWAKE_FORMULA Triple<V> scaled(V factor, const Triple<V>& a) {
  return {factor * a[0], factor * a[1], factor * a[2]};
}

/// factor a + c
template <class V>
DUALWAKE_FORMULA Triple<V> scaled_plus(V factor, const Triple<V>& a, const Triple<V>& c) {
  return {mul_add(factor, a[0], c[0]), mul_add(factor, a[1], c[1]), mul_add(factor, a[2], c[2])};
}

/// exp(i theta), or exp(i m theta) after m - 1 turns by that.
template <class V>
struct Phasor {
  DUALWAKE_FORMULA Phasor(V real, V imaginary) : cosine(real), sine(imaginary) {}
  /// GCC would copy a pair of vectors through the stack, in pieces that are slow to load again.
  DUALWAKE_FORMULA Phasor(const Phasor& other) : cosine(other.cosine), sine(other.sine) {}
  Phasor& operator=(const Phasor&) = delete;

  DUALWAKE_FORMULA void turn_by(const Phasor& other) {
    const V turned = neg_mul_add(sine, other.sine, cosine * other.cosine);
    sine = mul_add(sine, other.cosine, cosine * other.sine);
    cosine = turned;
  }

  /// Of a vector at this azimuth.
  [[nodiscard]] DUALWAKE_FORMULA Triple<V> to_cartesian(const Triple<V>& polar) const {
    return {neg_mul_add(sine, polar[kTheta], cosine * polar[kR]),
            mul_add(sine, polar[kR], cosine * polar[kTheta]), polar[kZ]};
  }
  [[nodiscard]] DUALWAKE_FORMULA Triple<V> to_polar(const Triple<V>& cartesian) const {
    return {mul_add(sine, cartesian[1], cosine * cartesian[0]),
            neg_mul_add(sine, cartesian[0], cosine * cartesian[1]), cartesian[2]};
  }

  V cosine, sine;
};
