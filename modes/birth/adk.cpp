#include "modes/birth/adk.hpp"

#include <cmath>

#include "modes/physics/scalar.hpp"

namespace dualwake {

AdkLevel::AdkLevel(const Element& element, int charge_state, const Units& units) {
  const double joules = element.ionization_ev[charge_state] * si::kElementaryCharge;
  const double hartrees = joules / si::kHartree;
  const double n = (charge_state + 1) / std::sqrt(2 * hartrees);
  const double atomic_rate = hartrees * (2 * element.orbital_number(charge_state) + 1) *
                             std::exp2(2 * n) / (n * std::tgamma(2 * n));
  energy = joules / si::kElectronRestEnergy;
  log_scale = std::log(atomic_rate * units.time() / si::kAtomicTime);
  power = 2 * n - 1;
  field_scale = 2 * std::pow(2 * hartrees, 1.5) * si::kAtomicField / units.electric_field();
}

double AdkLevel::rate(double field) const {
  return physics::tunnelling_rate(field * field, log_scale, power, field_scale);
}

double AdkLevel::field_for(double wanted_rate) const {
  double weak = 0;
  double strong = field_scale / (3 * power);
  for (int halving = 0; halving < 40; ++halving) {
    const double field = (weak + strong) / 2;
    (rate(field) < wanted_rate ? weak : strong) = field;
  }
  return weak;
}

}  // namespace dualwake
