#pragma once

#include "modes/laser/potential.hpp"
#include "modes/plan/plan.hpp"
#include "modes/solver/maxwell.hpp"

namespace dualwake {

/// Puts E and B at t = 0 of the lasers that start in the box into empty fields.
template <class Real>
void place_lasers(const Deck& deck, const Plan& plan, Fields<Real>& fields, Maxwell<Real>& maxwell);

/// Injects a pulse through a plane, with a current that fills two wavelengths beyond it and is
/// phased to radiate forward only.
class Antenna {
 public:
  Antenna(const Laser& laser, const Pulse& pulse, const Plan& plan);

  /// Adds what the current does to E between `step` and the next. Returns the cells it changed.
  template <class Real>
  Range drive(std::int64_t step, Slab<Real>& e);

 private:
  const Plan& plan_;
  double start_, length_, center_, period_;
  Potential potential_;
  Slab<double> history_;  ///< U at whole values of xi
  Slab<double> source_;
};

}  // namespace dualwake
