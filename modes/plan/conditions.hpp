#pragma once

#include <vector>

#include "modes/plan/plan.hpp"
#include "modes/plan/wake_scales.hpp"

namespace dualwake {

/// What the experiment will be like, as far as that can be told before it runs. Every choice rests
/// on these measures, and none of them on the numerics or the outputs.
struct Conditions {
  /// The plan may be an outline.
  Conditions(const Deck& run_deck, const Plan& run_plan);

  [[nodiscard]] double microns(double length) const {
    return length * deck.units.length / si::kMicron;
  }
  [[nodiscard]] double skin_depth() const { return 1 / std::sqrt(wake_density); }
  /// Whether a pulse opens the inner shell of a species.
  [[nodiscard]] bool opens_inner_shell(const Species& ions) const { return birth_radius(ions) > 0; }
  [[nodiscard]] double birth_radius(const Species& ions) const;

  const Deck& deck;
  const Plan& plan;
  double path;              ///< the run's c t
  double stay;              ///< of a particle at rest, in the box
  double wake_density = 0;  ///< of the outer shells, at its peak; on the axis, if any is there
  std::vector<WakeScales> wakes;   ///< by laser; none without a plasma
  double bunch_bubble_radius = 0;  ///< 0 if no bunch blows out
  double wake_radius = 0;          ///< of the widest bubble, or of a weaker wake's core
  bool has_bubble = false;
  double shortest_fall = INFINITY;  ///< of the density inside the plasma, in cells
};

/// A setting that follows from the conditions.
template <class T>
struct Chosen {
  T value;
  std::string reason;
};

}  // namespace dualwake
