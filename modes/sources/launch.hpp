#pragma once

#include "core/support/exact_sum.hpp"
#include "modes/fields/smooth_step.hpp"
#include "modes/laser/potential.hpp"
#include "modes/plan/plan.hpp"
#include "modes/solver/maxwell.hpp"

namespace dualwake {

/// Fades a pulse out in the padding, where a box of nz cells would cut it.
inline double edge_fade(int nz, double z) {
  constexpr double kLength = kColumnWidth * 0.75;
  return smooth_step(1 + z / kLength) * smooth_step(1 + (nz - z) / kLength);
}

/// Puts E and B at t = 0 of the lasers that start in the box into empty fields.
template <class Real>
void place_lasers(const Deck& deck, const Plan& plan, Fields<Real>& fields, Maxwell<Real>& maxwell);

/// Injects a pulse through a plane, with a current that fills two wavelengths beyond it and is
/// phased to radiate forward only.
class Antenna {
 public:
  Antenna(const Laser& laser, const Pulse& pulse, const Plan& plan);

  /// Finds what the current will do to E between `step` and the next. Half of the energy that it
  /// gives goes by the old E, and is added to `given` here; half goes by the new one.
  template <class Real>
  void prepare(std::int64_t step, const Fields<Real>& fields, ExactSum& given);
  /// Adds that to the new E. Returns the cells that it changed.
  template <class Real>
  Range drive(Fields<Real>& fields, ExactSum& given);

 private:
  template <class Real>
  void add_half_work(const Fields<Real>& fields, ExactSum& given) const;

  const Plan& plan_;
  double start_, length_, center_, period_, energy_per_work_;
  Potential potential_;
  Slab<double> history_;  ///< U at whole values of xi
  Slab<double> source_;
  Slab<double> change_;  ///< of E in this step
  Range changed_;
};

}  // namespace dualwake
