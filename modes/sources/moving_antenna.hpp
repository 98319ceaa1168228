#pragma once

#include "modes/laser/potential.hpp"
#include "modes/plan/plan.hpp"

namespace dualwake {

/// Brings a laser into a boosted frame, where it is far from paraxial. The source is a thin sheet
/// of polarisation that rests in the laboratory, and so radiates the laboratory's field at any
/// angle. It lies behind the laboratory's first box, unless the laser has a plane of its own.
class MovingAntenna {
 public:
  MovingAntenna(const Deck& deck, std::size_t laser, const Plan& plan);

  /// Adds what it does to E between `step` and the next. Returns the cells that it changed.
  template <class Real>
  Range drive(std::int64_t step, Fields<Real>& fields);

 private:
  /// Puts `factor` times the sheet's polarisation at a time into a slice of `sheets_`. Returns its
  /// z.
  double find_polarisation(double time, double factor, int slice);

  const Deck& deck_;
  const Plan& plan_;
  const Laser& laser_;
  double lab_z_;
  Pulse pulse_;
  Potential potential_;
  std::optional<Potential> diffraction_;  ///< its change with distance, for `one_profile`
  Slab<double> sheets_;  ///< at the start of the step, at its end and in its middle
};

}  // namespace dualwake
