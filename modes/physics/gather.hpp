// The gather: a field at a particle, from its values F_ij at the centres of the cells around it,
//
//     F = sum_i Z_i sum_j R_j [F0 + sum_m (Cm cos m theta + Sm sin m theta)]_ij.
//
// Z and R are the particle's shape. Each harmonic is interpolated first, and then they are summed.

/// For each row of a shape but the first, the weight on it and on all rows further out.
template <class V, std::size_t kRows>
DUALWAKE_FORMULA std::array<V, kRows - 1> outward_weights(const std::array<V, kRows>& weights) {
  std::array<V, kRows - 1> outward;
  outward[kRows - 2] = weights[kRows - 1];
  for (std::size_t j = kRows - 2; j > 0; --j) outward[j - 1] = outward[j] + weights[j];
  return outward;
}

/// sum_j R_j F_j, from the first row's value and the rise to each next one, which saves a product.
template <class V, std::size_t kRises>
DUALWAKE_FORMULA V sum_over_rows(V first, const std::array<V, kRises>& rises,
                                 const std::array<V, kRises>& outward) {
  V sum = first;
  for (std::size_t j = 0; j < kRises; ++j) sum = mul_add(outward[j], rises[j], sum);
  return sum;
}

/// Adds the term of cell i to sum_i Z_i F_i.
template <class V>
DUALWAKE_FORMULA void sum_along_z(int i, V weight, V value, V& sum) {
  sum = i == 0 ? weight * value : mul_add(weight, value, sum);
}

/// E or B at a particle, as a sum over the modes. `interpolated(component, harmonic)` gives the
/// terms, and `interpolated.parity(component)` says which of them a mirror leaves.
template <class V, class Interpolated>
struct ModalField {
  /// The (r, theta, z) components of mode m alone, with `phase` = exp(i m theta).
  [[nodiscard]] DUALWAKE_FORMULA Triple<V> mode(int m, const Phasor<V>& phase) const {
    if (m == 0) return {mode_zero(kR), mode_zero(kTheta), mode_zero(kZ)};
    return plus_mode(m, phase, {number<V>(0), number<V>(0), number<V>(0)});
  }

  /// Those of all modes, with `azimuth` = exp(i theta).
  [[nodiscard]] DUALWAKE_FORMULA Triple<V> total(const Phasor<V>& azimuth) const {
    Triple<V> sum = mode(0, azimuth);
    Phasor<V> phase = azimuth;
    for (int m = 1; m < harmonics.modes(); ++m, phase.turn_by(azimuth))
      sum = plus_mode(m, phase, sum);
    return sum;
  }

  Harmonics harmonics;
  Interpolated interpolated;

 private:
  [[nodiscard]] DUALWAKE_FORMULA V mode_zero(int c) const {
    return harmonics.is_zero(0, interpolated.parity(c)) ? number<V>(0) : interpolated(c, 0);
  }
  [[nodiscard]] DUALWAKE_FORMULA V plus_mode(int c, int m, const Phasor<V>& phase, V sum) const {
    if (harmonics.has_cosines(interpolated.parity(c)))
      sum = mul_add(phase.cosine, interpolated(c, harmonics.cosine(m)), sum);
    if (harmonics.has_sines(interpolated.parity(c)))
      sum = mul_add(phase.sine, interpolated(c, harmonics.sine(m)), sum);
    return sum;
  }
  [[nodiscard]] DUALWAKE_FORMULA Triple<V> plus_mode(int m, const Phasor<V>& phase,
                                                     const Triple<V>& sum) const {
    return {plus_mode(kR, m, phase, sum[kR]), plus_mode(kTheta, m, phase, sum[kTheta]),
            plus_mode(kZ, m, phase, sum[kZ])};
  }
};
