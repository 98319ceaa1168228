#pragma once

// What the step and the diagnostics know of a run. planning/ works it out.

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include "core/deck/deck.hpp"
#include "core/grid/layout.hpp"
#include "modes/fields/stencils.hpp"
#include "modes/laser/pulse.hpp"

namespace dualwake {

struct Boosted;

/// A time counts as reached this share of a step early, so that rounding does not add one.
inline constexpr double kStepTolerance = 1e-6;

/// What a plasma's profile holds in the part of the laboratory that a run visits.
struct PlasmaSurvey {
  double peak_density = 0;
  double axis_density = 0;         ///< the peak on the axis
  std::vector<double> along_axis;  ///< the density in slices, the same for all species
  double most_particles = 0;       ///< in the window at one time, as loaded
  bool beyond_first_box = false;
  double slice = 1;                   ///< in cells
  std::vector<double> loaded_before;  ///< the particles in all slices before each

  /// Of the stretches that have plasma on the axis, in cells.
  [[nodiscard]] double filled_length() const {
    return slice *
           static_cast<double>(std::ranges::count_if(along_axis, [](double n) { return n > 0; }));
  }
};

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
  /// Whether an interval comes due at a step: the first one at or after each multiple of it.
  [[nodiscard]] bool is_due(const Interval& interval, std::int64_t step) const;
};

inline Stencils stencils_for(const Numerics& numerics, double dt) {
  return {numerics.coefficients, dt, numerics.filter, numerics.axial_compensation()};
}

/// What numerics.symmetry came to.
inline std::string symmetry_name(const Plan& plan) {
  return plan.layout.harmonics().mirrored() ? "mirror" : "none";
}

/// An antenna starts at its laser's `antenna_z`, and reaches two wavelengths downstream.
inline double antenna_length(const Laser& laser) {
  return 2 * 2 * kPi / laser.wavenumber;
}

/// The z at which a pulse is given to the grid: the middle of its antenna, or its centre at t = 0.
inline double launch_z(const Laser& laser) {
  return laser.antenna_z ? *laser.antenna_z + laser.direction * antenna_length(laser) / 2
                         : laser.center;
}

}  // namespace dualwake
