// The charge-conserving deposit (Esirkepov, Comput. Phys. Commun. 135, 144, 2001, with an azimuthal
// factor). A particle puts q Z R e on the grid, where Z and R are its shape and e is 1, cos m theta
// or sin m theta. With d for the change over a step and < > for the mean of its ends, exactly
//
//     d(Z R e) = dZ <R e>  +  <Z> dR <e>  +  <Z> <R> de.
//
// The three terms are the flows along z, r and theta. The current through a face is what the cells
// before it lose. So, but for the volumes and dt, which are applied to the sums,
//
//     J_z = 2 z.flux across.along_z,   J_r = z.sum across.along_r,   J_theta = z.sum across.around.

/// How a shape changes along z or along r, on cells that hold it at both ends of the step.
template <class V, std::size_t kCells>
struct ShapeFlow {
  DUALWAKE_FORMULA ShapeFlow(const std::array<V, kCells>& before,
                             const std::array<V, kCells>& after) {
    for (std::size_t k = 0; k < kCells; ++k) {
      sum[k] = before[k] + after[k];
      flux[k] = k == 0 ? before[k] - after[k] : flux[k - 1] + (before[k] - after[k]);
    }
  }

  std::array<V, kCells> sum;   ///< twice the mean weight
  std::array<V, kCells> flux;  ///< through the cell's upper face
};

/// q e / 4 of one harmonic, at both ends of the step, and what makes its J_theta.
template <class V>
struct AzimuthalFactor {
  V before, after, change;
};

/// For m > 0, from cos m theta or sin m theta.
template <class V>
DUALWAKE_FORMULA AzimuthalFactor<V> azimuthal_factor(V charge, V e_before, V e_after) {
  const V quarter = number<V>(0.25) * charge;
  return {quarter * e_before, quarter * e_after, quarter * (e_after - e_before)};
}

/// For m = 0, e does not change, and J_theta comes from the way <r> sin(d theta) instead. The sine
/// is written so that it is exactly zero for a particle at rest.
template <class V>
DUALWAKE_FORMULA AzimuthalFactor<V> round_factor(V charge, const Polar<V>& from,
                                                 const Polar<V>& to) {
  const V quarter = number<V>(0.25) * charge;
  const V turn = neg_mul_add(from.azimuth.sine, to.azimuth.cosine - from.azimuth.cosine,
                             from.azimuth.cosine * (to.azimuth.sine - from.azimuth.sine));
  return {quarter, quarter, quarter * (number<V>(0.5) * (from.r + to.r)) * turn};
}

/// The factors beside Z for one harmonic on one row.
template <class V>
struct AcrossZ {
  V along_z;  ///< q <R e> / 2
  V along_r;  ///< q <e> / 2 times the flux of R through the row's upper face
  V around;   ///< q <R> de / 2
};

template <class V, std::size_t kRows>
DUALWAKE_FORMULA AcrossZ<V> across_z(int row, const std::array<V, kRows>& r_before,
                                     const std::array<V, kRows>& r_after,
                                     const AzimuthalFactor<V>& e) {
  const ShapeFlow r(r_before, r_after);
  return {mul_add(r_before[row], e.before, r_after[row] * e.after),
          r.flux[row] * (e.before + e.after), r.sum[row] * e.change};
}
