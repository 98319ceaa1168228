// Maxwell's equations for one harmonic: dF/dt = curl G - J. In Ampere's law F is E and G is B. In
// Faraday's law F is B and G is E, with no J and a negative step.
//
// A derivative in theta is m times the partner harmonic, with a sign. Those in r take two points.
// Those in z are wide: a symmetric filter on the two-point difference. J is filtered too, so both
// come as one `filtered` term, which is J - (the curl's term with d/dz).

/// One pair of a symmetric filter's taps.
template <class V>
DUALWAKE_FORMULA V add_tap(V sum, V tap, V ahead, V behind) {
  return mul_add(tap, ahead + behind, sum);
}

/// dF_r/dt = (1 / r) dG_z/dtheta - dG_theta/dz - J_r
template <class V>
DUALWAKE_FORMULA V rate_of_r(V m_over_r, V partner_z, V filtered) {
  return mul_sub(m_over_r, partner_z, filtered);
}

/// dF_theta/dt = dG_r/dz - dG_z/dr - J_theta
template <class V>
DUALWAKE_FORMULA V rate_of_theta(V inverse_dr, V inner_z, V outer_z, V filtered) {
  return mul_sub(inverse_dr, inner_z - outer_z, filtered);
}

/// dF_z/dt = (1 / r) d(r G_theta)/dr - (1 / r) dG_r/dtheta - J_z. The two weights are the radii of
/// the neighbouring G_theta, over r dr.
template <class V>
DUALWAKE_FORMULA V rate_of_z(V inner_weight, V inner_theta, V outer_weight, V outer_theta,
                             V m_over_r, V partner_r, V filtered) {
  const V circulation = neg_mul_add(inner_weight, inner_theta, outer_weight * outer_theta);
  return neg_mul_add(m_over_r, partner_r, circulation) - filtered;
}

/// F after the step. The absorbers at the box's ends leave the share `kept` in each half of it.
template <class V>
DUALWAKE_FORMULA V advanced(V field, V rate, V dt, V kept) {
  return kept * add_product(dt, rate, kept * field);
}

/// The radial absorber stretches r into the complex plane. That adds a memory psi to each term of
/// the curl that has r in it. This is psi after the step.
template <class V>
DUALWAKE_FORMULA V absorber_memory(V psi, V term, V decay, V gain) {
  return mul_add(decay, psi, gain * term);
}
