#pragma once

#include "core/particles/particle_view.hpp"
#include "modes/physics/scalar.hpp"

namespace dualwake {

/// How one push bends an orbit, from the momenta before and after it.
struct Swerve {
  Swerve(const Vector3& before, const Vector3& after, double duration) {
    using namespace physics;
    const Vector3 kick = scaled_plus(-1.0, before, after);
    const Vector3 u = scaled_plus(-0.5, kick, after);
    const Vector3 normal = cross_plus(u, kick, {});
    // Within a kick of rest, as at its birth, a slow particle has no direction to turn from. A
    // relativistic kick that is larger than u counts as a whole.
    const bool is_small = dot(kick, kick) <= dot(u, u);
    if (!(dot(normal, normal) > 0 && (is_small || dot(kick, kick) > 1))) return;
    turn = is_small ? scaled(1 / dot(u, u), cross_plus(normal, u, {})) : kick;
    // The change of the four-velocity over the proper time of the two half drifts. In a plane wave,
    // that is the proper acceleration however far the kick turns u.
    const double gamma_before = gamma_of(before);
    const double gamma_after = gamma_of(after);
    gamma = (gamma_before + gamma_after) / 2;
    const double change_squared =
        (dot(normal, normal) + dot(turn, turn)) / (square(gamma) - dot(kick, kick) / 4);
    turning = std::sqrt(change_squared) * gamma_before * gamma_after / (square(gamma) * duration);
    u_length = std::sqrt(dot(u, u) + change_squared / 4);
  }

  /// Of a charge e, in units of Units::radiation_time.
  [[nodiscard]] double power() const { return physics::synchrotron_power(gamma, turning); }
  [[nodiscard]] double critical_frequency() const {
    return physics::critical_frequency(gamma, u_length, turning);
  }

  Vector3 turn{};  ///< the change of u, across u
  double gamma = 1, u_length = 1;
  double turning = 0;  ///< du/dt across u
};

}  // namespace dualwake
