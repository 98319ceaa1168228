#pragma once

// Derives a boosted frame's deck and plan from the laboratory's, and tells which frames are
// accurate and which of those is the fastest.

#include <memory>
#include <optional>
#include <stdexcept>

#include "modes/plan/boost.hpp"
#include "planning/conditions/conditions.hpp"

namespace dualwake {

/// The frame's step as a restarted run began with it. No key of a deck sets these.
struct StoredStep {
  std::optional<double> dt;
  std::optional<bool> axis_inertia;
  /// Of a checkpoint without `dt`: a bound on the laboratory's default, from which its step
  /// follows.
  double longest_default_dt = INFINITY;
};

/// Says what keeps a deck from running at a gamma, and after a semicolon what would help.
struct CannotBoost : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Throws CannotBoost.
std::shared_ptr<const Boosted> boost_run(const Conditions& conditions, double gamma,
                                         const StoredStep& stored = {});

/// Whether the steep filter would smooth the back of a bubble, where the plasma is trapped.
bool steep_filter_harms(const Conditions& conditions);
Chosen<bool> choose_steep_filter(const Conditions& conditions, const Boosted& boosted);

/// A cell of a frame holds many of the laboratory's, so a plasma has far fewer layers of particles
/// there. These factors on per_cell[0] add layers where that matters.
struct Layers {
  Chosen<int> dopant{1, "there is no dopant"};
  Chosen<int> plasma{1, "its electrons only carry the wake"};
  double r_max = 0;          ///< of the plasma's, in the laboratory's cells
  bool are_too_few = false;  ///< since the plasma needs more than it can have
};

Layers choose_layers(const Conditions& conditions, const Frame& frame);

/// Puts the plasmas of the frame's deck on its lattice, with the layers asked for or chosen.
void boost_plasmas(const Conditions& conditions, Boosted& boosted);

/// What frame.gamma comes to, for a plan that is otherwise whole. The laboratory is null, and only
/// "auto" has a reason. Throws InputError.
Chosen<std::shared_ptr<const Boosted>> choose_frame(const Deck& deck, const Plan& plan,
                                                    const StoredStep& stored);

/// The gamma that "auto" gives.
double safe_gamma(const Deck& deck, const Plan& plan);

/// The laboratory run's cost over that of the plan, by the forecast.
double frame_saving(const Deck& deck, const Plan& plan);

/// What a frame would get wrong, kFrameIsUnstable aside. Empty if it is accurate.
std::vector<std::string> frame_faults(const Conditions& conditions, const Boosted& boosted);
inline constexpr const char* kFrameIsUnstable = "the numerical Cherenkov instability can grow";

/// Of a frame that does not lose the wake in the rounding of single precision.
double highest_gamma_in_single(const Conditions& conditions);

}  // namespace dualwake
