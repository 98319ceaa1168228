// From a particle's x and y to its row and its azimuth. Lengths count in heights of the first row.

template <class V>
struct Polar {
  V r;
  Phasor<V> azimuth;
};

/// The deposit conserves charge because the end of one step and the start of the next both come
/// from here, to the same bits.
template <class V>
DUALWAKE_FORMULA Polar<V> to_polar(V x, V y) {
  x = x + number<V>(1e-15);  // gives a particle on the axis an azimuth
  const V squared = max(mul_add(x, x, y * y), number<V>(1e-37));
  const V inverse_r = inverse_root(squared);
  return {squared * inverse_r, {x * inverse_r, y * inverse_r}};
}

/// The radius r in rows. Those are even out to r = fine, and grow beyond it:
///
///     s = fine + u / (1 + (stretch u)^2)^(1/4),   u = r - fine.
template <class V>
DUALWAKE_FORMULA V row_at(const RowMap& rows, V r) {
  if (rows.is_uniform()) return r;
  const V even = min(number<V>(rows.fine), r);
  const V u = r - even;
  const V bend = number<V>(rows.stretch) * u;
  return mul_add(u, inverse_root(sqrt(mul_add(bend, bend, number<V>(1)))), even);
}
