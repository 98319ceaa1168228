// Field ionization.

/// The tunnelling rate of Ammosov, Delone and Krainov (ADK) out of one charge state:
///
///     w = exp(log_scale) x^power exp(-x / 3),   x = field_scale / |E|.
///
/// It peaks at x = 3 power, and is held there for any stronger field.
template <class V>
DUALWAKE_FORMULA V tunnelling_rate(V field_squared, V log_scale, V power, V field_scale) {
  V x = field_scale * inverse_root(field_squared + number<V>(1e-30));
  x = min(max(x, number<V>(3) * power), number<V>(1e5));
  const V exponent = neg_mul_add(x, number<V>(1.0 / 3), mul_add(power, log(x), log_scale));
  return exp(max(exponent, number<V>(-80)));
}

/// The E that an ion at rest in the laboratory feels, from the fields of a boosted frame.
template <class V>
DUALWAKE_FORMULA Triple<V> field_at_rest(const Triple<V>& e, const Triple<V>& b, V frame_gamma,
                                         V frame_beta) {
  return {frame_gamma * mul_add(frame_beta, b[1], e[0]),
          frame_gamma * neg_mul_add(frame_beta, b[0], e[1]), e[2]};
}
