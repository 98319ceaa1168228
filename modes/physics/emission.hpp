// Synchrotron radiation, which takes each piece of an orbit for a piece of a circle (Jackson,
// Classical Electrodynamics, chapter 14). `turning` is the part of du/dt across u.

/// Of a charge e, in units of e^2 / (6 pi epsilon_0 c).
template <class V>
DUALWAKE_FORMULA V synchrotron_power(V gamma, V turning) {
  return (gamma * turning) * (gamma * turning);
}

/// omega_c = 3 gamma^3 c / (2 rho), for a radius of curvature rho = c |u| / turning.
template <class V>
DUALWAKE_FORMULA V critical_frequency(V gamma, V u_length, V turning) {
  return number<V>(1.5) * gamma * gamma * gamma * turning / u_length;
}

/// gamma psi at a quantile of the power, where psi is the angle out of the orbit's plane. With
/// s = sin(atan(gamma psi)), the power is distributed as (1 - s^2)(7 + 5 s^2), so
///
///     x = 2 quantile - 1 = 3 s (7 - 2 s^2 / 3 - s^4) / 16.
///
/// With v = sqrt(1 - x^2), the inverse is x h(v) / sqrt(v) for a smooth h, which this polynomial
/// fits to 4e-7.
template <class V>
DUALWAKE_FORMULA V angle_out_of_plane(V quantile) {
  constexpr std::array kFit{-0.010713093, 0.057703689, -0.13989429, 0.22396822,
                            -0.28711493,  0.36003577,  -0.47196406, 1.0298832};
  const V one = number<V>(1);
  // A quantile may have been rounded to 1.
  const V v = sqrt(max(number<V>(4) * quantile * (one - quantile), number<V>(1e-9)));
  V h = number<V>(0);
  for (const double coefficient : kFit) h = mul_add(h, v, number<V>(coefficient));
  return (quantile + quantile - one) * h * inverse_root(v);
}
