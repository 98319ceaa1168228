#pragma once

#include <string_view>
#include <vector>

namespace dualwake {

struct Element {
  std::string_view symbol;
  std::string_view name;
  double mass_dalton;
  /// The subshell (s, p, d) that each charge state loses its next electron from.
  std::string_view subshells;
  std::vector<double> ionization_ev;

  [[nodiscard]] int atomic_number() const { return static_cast<int>(ionization_ev.size()); }
  [[nodiscard]] int orbital_number(int charge_state) const {
    return static_cast<int>(std::string_view("spdf").find(subshells[charge_state]));
  }
};

/// Hydrogen to xenon.
const std::vector<Element>& elements();

}  // namespace dualwake
