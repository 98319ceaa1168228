// A particle of a boosted frame, as the laboratory sees it.

template <class V>
struct LabInstant {
  V time, gamma;
};

/// At the frame's time `when`, to which u belongs. Its z belongs to `lead` later.
template <class V>
DUALWAKE_FORMULA LabInstant<V> lab_instant(const Frame& frame, double when, const Triple<V>& u, V z,
                                           double lead) {
  const V gamma = sqrt(gamma_squared(u));
  const V z_then = z - number<V>(lead) * u[2] / gamma;
  return {mul_add(number<V>(frame.contraction() * frame.beta()), z_then,
                  number<V>(frame.to_lab({when, 0}).t)),
          number<V>(frame.gamma()) * mul_add(number<V>(frame.beta()), u[2], gamma)};
}
