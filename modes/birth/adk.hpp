#pragma once

#include "core/deck/elements.hpp"
#include "core/deck/units.hpp"

namespace dualwake {

/// The constants of physics::tunnelling_rate for one charge state and magnetic quantum number 0, in
/// normalised units.
struct AdkLevel {
  AdkLevel(const Element& element, int charge_state, const Units& units);

  [[nodiscard]] double rate(double field) const;
  /// The field below which the rate is lower than this.
  [[nodiscard]] double field_for(double wanted_rate) const;

  double energy;  ///< in electron rest energies
  double log_scale, power, field_scale;
};

}  // namespace dualwake
