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
/// s = sin(atan(gamma psi)), the power is distributed as (1 - s^2)(7 + 5 s^2). Newton's method
/// inverts its integral.
template <class V>
DUALWAKE_FORMULA V angle_out_of_plane(V quantile) {
  const V one = number<V>(1);
  const V seven = number<V>(7);
  const V wanted = (quantile + quantile - one) * number<V>(16) / number<V>(3);
  V s = wanted / seven;
  for (int iteration = 0; iteration < 6; ++iteration) {
    const V integral = s * (seven - s * s * (number<V>(2.0 / 3) + s * s));
    s = s - (integral - wanted) / ((one - s * s) * (seven + number<V>(5) * s * s));
  }
  return s / sqrt(one - s * s);
}
