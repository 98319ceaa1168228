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

  /// For a particle at an event of the laboratory, whose velocity() along z is the frame's.
  template <class Velocity>
  [[nodiscard]] constexpr Hold hold(Event event, const Velocity& velocity, double kick_time) const {
    Hold result;
    if (frame.moves())
      result.wait = -event.t / frame.lab_pace(event.t < 0 && approaches ? approach : velocity());
    double wait = result.wait;
    if (has_plane) {
      const double speed = frame.contraction() * (velocity() + frame.beta());
      wait = std::max(wait, (plane_z - event.z) / std::max(std::abs(speed), 1e-30));
    }
    // A step back, at birth, is taken whole or not at all.
    result.share =
        kick_time < 0 ? (wait > 0 ? 0.0 : 1.0) : std::clamp(0.5 - wait / kick_time, 0.0, 1.0);
    return result;
  }

  /// What to take off the position after a drift, so that the time `held` of it is the approach.
  [[nodiscard]] constexpr Vector3 held_drift(const Vector3& u, double inverse_gamma, double held,
                                             double transverse_unit) const {
    const double along = held * inverse_gamma;
    const double across = along / transverse_unit;
    return {across * u[0], across * u[1], along * u[2] - held * approach};
  }

  Frame frame;
  bool has_plane = false;
  bool approaches = false;  ///< as a beam in a boosted frame does, with the velocity `approach`
  double plane_z = 0, approach = 0;
};

}  // namespace dualwake
