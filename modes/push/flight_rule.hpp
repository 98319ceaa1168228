#pragma once

#include <algorithm>
#include <cmath>

#include "core/deck/frame.hpp"

namespace dualwake {

/// BallisticFlight for one particle, on any processor.
struct FlightRule {
  struct Hold {
    double wait = -INFINITY;  ///< the frame's time until the laboratory's t = 0
    double share = 1;         ///< of the kick that is felt
  };

  /// For a particle at an event of the laboratory, with a velocity along z in the frame.
  [[nodiscard]] constexpr Hold hold(Event event, double velocity, double kick_time) const {
    Hold result;
    if (frame.moves())
      result.wait = -event.t / frame.lab_pace(event.t < 0 && approaches ? approach : velocity);
    double wait = result.wait;
    if (has_plane) {
      const double speed = frame.contraction() * (velocity + frame.beta());
      wait = std::max(wait, (plane_z - event.z) / std::max(std::abs(speed), 1e-30));
    }
    // A step back, at birth, is taken whole or not at all.
    result.share =
        kick_time < 0 ? (wait > 0 ? 0.0 : 1.0) : std::clamp(0.5 - wait / kick_time, 0.0, 1.0);
    return result;
  }

  /// What to take off coordinate c after a drift, so that its held part is the approach.
  [[nodiscard]] constexpr double held_drift(int c, double velocity, double wait, double drift_time,
                                            double transverse_unit) const {
    if (!approaches || !(wait > 0)) return 0;
    return std::min(wait, drift_time) * (c < 2 ? velocity / transverse_unit : velocity - approach);
  }

  Frame frame;
  bool has_plane = false;
  bool approaches = false;  ///< as a beam in a boosted frame does, with the velocity `approach`
  double plane_z = 0, approach = 0;
};

}  // namespace dualwake
