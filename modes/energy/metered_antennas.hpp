#pragma once

#include <vector>

#include "modes/energy/antenna_meter.hpp"

namespace dualwake {

/// Drives a run's antennas through one step, and counts the energy that they give. That needs the
/// fields at both ends of the step, so it is made before they advance.
template <class Real>
class MeteredAntennas {
 public:
  explicit MeteredAntennas(State<Real>& state)
      : state_(state), given_(state.energy[kFromAntennas]) {
    for (Antenna& antenna : state.antennas) antenna.prepare(state.step, state.fields, given_);
    moving_.reserve(state.moving_antennas.size());
    for (std::size_t i = 0; i < state.moving_antennas.size(); ++i) moving_.emplace_back(state, i);
  }

  /// Follows the advance of E, and adds to it.
  void drive() {
    for (Antenna& antenna : state_.antennas)
      state_.maxwell.fill_ghost_rows_of_e(antenna.drive(state_.fields, given_));
    for (auto& meter : moving_) state_.maxwell.fill_ghost_rows_of_e(meter.drive());
  }

  /// Follows the advance of B, which a boosted frame needs for the laboratory's E.
  void count_work() {
    for (const auto& meter : moving_) meter.add_work(given_);
  }

 private:
  State<Real>& state_;
  ExactSum& given_;
  std::vector<AntennaMeter<Real>> moving_;
};

}  // namespace dualwake
