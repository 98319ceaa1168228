#pragma once

#include "core/deck/elements.hpp"
#include "core/deck/units.hpp"

namespace dualwake {

/// The tunnelling rate of Ammosov, Delone and Krainov out of one charge state, for magnetic
/// quantum number 0, in normalised units: exp(log_scale) x^power exp(-x / 3), x = field_scale / E.
struct AdkLevel {
  AdkLevel(const Element& element, int charge_state, const Units& units);

  /// Beyond its maximum, the rate stays there.
  [[nodiscard]] double rate(double field) const;
  /// The field below which the rate is lower than this.
  [[nodiscard]] double field_for(double wanted_rate) const;

  double energy;  ///< in electron rest energies
  double log_scale, power, field_scale;
};

}  // namespace dualwake
