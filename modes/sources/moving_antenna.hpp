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
  /// Adds `factor` times the polarisation at a time, on the centres or the faces of the cells.
  void add_polarisation(double time, double factor, double place_in_cell, Slab<double>& target);

  const Deck& deck_;
  const Plan& plan_;
  const Laser& laser_;
  double lab_z_;
  Pulse pulse_;
  Potential potential_;
  std::optional<Potential> diffraction_;  ///< its change with distance, for `one_profile`
  Slab<double> sheet_, source_, change_;
};

}  // namespace dualwake
