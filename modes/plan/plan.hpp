#pragma once

#include <algorithm>
#include <vector>

#include "core/deck/deck.hpp"
#include "core/grid/layout.hpp"
#include "modes/fields/stencils.hpp"
#include "modes/laser/pulse.hpp"
#include "modes/plan/survey.hpp"

namespace dualwake {

struct Boosted;

/// What follows from a deck before its first step.
struct Plan {
  double dt = 0;
  double default_dt = 0, dt_limit = 0;
  std::int64_t steps = 0;
  Layout layout;
  std::string why_no_mirror;
  Stencils stencils;
  std::vector<Pulse> pulses;          ///< by laser
  std::vector<PlasmaSurvey> surveys;  ///< by species
  double electron_density = 0;        ///< at its peak, with every element fully ionized
  double axis_density = 0;            ///< the same on the axis, which the laser and the wake feel
  double negligible_field = 0;  ///< fields and plasma at rest are left alone where none is stronger
  /// Set if the run is computed in a boosted frame. All else here is the laboratory's.
  std::shared_ptr<const Boosted> boosted;
  std::string why_this_frame;  ///< of frame.gamma = "auto"

  [[nodiscard]] double time(std::int64_t step) const { return static_cast<double>(step) * dt; }
  /// On the axis. P_c = 8 pi (omega_0 / omega_p)^2 in normalised units, which is 17.4 GW times that
  /// ratio.
  [[nodiscard]] double power_over_critical(const Pulse& pulse) const {
    return pulse.peak_power * axis_density / (8 * kPi * square(pulse.wavenumber));
  }
  /// Whether an interval comes due at a step: the first one at or after each multiple of it.
  [[nodiscard]] bool is_due(const Interval& interval, std::int64_t step) const;
};

/// Throws one InputError that lists everything that makes the run impossible on so many ranks.
/// `pulses` are those of `outline_run`, if it has been called.
Plan plan_run(const Deck& deck, int ranks, std::vector<Pulse> pulses = {});

/// What a plan can know before the numerics are chosen: the pulses, the densities, and a step that
/// is near the final one. Nothing if the deck has faults, which `plan_run` will list.
std::optional<Plan> outline_run(const Deck& deck);

/// What numerics.symmetry came to.
inline std::string symmetry_name(const Plan& plan) {
  return plan.layout.harmonics().mirrored() ? "mirror" : "none";
}

inline double antenna_length(const Laser& laser) {
  return 2 * 2 * kPi / laser.wavenumber;
}

}  // namespace dualwake
