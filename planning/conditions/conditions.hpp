#pragma once

#include <fmt/format.h>

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "core/deck/deck.hpp"
#include "modes/plan/plan.hpp"
#include "planning/conditions/drivers.hpp"

namespace dualwake {

/// A list of errors or warnings, each of which names the line and the key that it is about.
struct DeckMessages {
  template <class... Values>
  void add(const std::string& key, fmt::format_string<Values...> text, Values&&... values) {
    lines.push_back(deck.message(key, fmt::format(text, std::forward<Values>(values)...)));
  }

  const Deck& deck;
  std::vector<std::string> lines{};
};

/// What the experiment will be like, as far as that can be told before it runs. Every choice rests
/// on these measures, and none of them on the numerics or the outputs.
struct Conditions {
  /// The plan may be an outline.
  Conditions(const Deck& run_deck, const Plan& run_plan);

  [[nodiscard]] double microns(double length) const {
    return length * deck.units.length / si::kMicron;
  }
  [[nodiscard]] double skin_depth() const { return 1 / std::sqrt(wake_density); }
  [[nodiscard]] const RadialGrid& radial() const { return plan.layout.radial(); }

  // These two follow the species' roles, once those are chosen.
  /// Whether a wake traps electrons of any plasma or gas.
  [[nodiscard]] bool traps_electrons() const;
  /// Whether it traps those of the plasma itself, and not only a dopant's.
  [[nodiscard]] bool has_source() const;

  /// Inside this radius, a pulse opens the inner shell of a species; 0 if none does.
  [[nodiscard]] double birth_radius(const Species& ions) const;
  [[nodiscard]] bool opens_inner_shell(const Species& ions) const { return birth_radius(ions) > 0; }

  /// Of a bunch or listed particles, at t = 0.
  [[nodiscard]] const BeamShape& shape_at_start(const Species& beam) const {
    return beams.at(beam.name);
  }
  /// Where it would be narrowest in vacuum, during the run.
  [[nodiscard]] BeamShape shape_at_waist(const Species& beam) const;
  /// The height of the rows in which a beam lies.
  [[nodiscard]] double row_height_at(const BeamShape& shape) const;

  const Deck& deck;
  const Plan& plan;
  double path;              ///< the run's c t
  double stay;              ///< of a particle at rest, in the box
  double wake_density = 0;  ///< of the outer shells, at its peak; on the axis, if any is there
  std::map<std::string, BeamShape> beams;  ///< by name, at t = 0
  std::vector<WakeScales> wakes;           ///< by laser; none without a plasma
  double bunch_bubble_radius = 0;          ///< 0 if no bunch blows out
  double wake_radius = 0;                  ///< of the widest bubble, or of a weaker wake's core
  bool has_bubble = false;
  double shortest_fall = INFINITY;  ///< of the density inside the plasma, in cells
};

// The survey of the plasma, on which the conditions rest.

/// Samples the profiles at so many radii, wherever the window gets in the plan's steps. Fills in
/// the plan's surveys and densities. A formula that is negative or NaN is a fault.
void survey_plasmas(const Deck& deck, bool mirrored, int radii, Plan& plan, DeckMessages& faults);

/// The electrons in each slice of the axis, with so many for one particle of each species.
std::vector<double> electrons_along_axis(const Deck& deck, const std::vector<PlasmaSurvey>& surveys,
                                         double (*each)(const Species&));

/// A stretch over which a density rises or falls steadily.
struct Ramp {
  double from = 0, to = 0;  ///< densities
  double length = 0;        ///< in cells, at its steepest slope
  bool is_edge = false;     ///< a step from or to vacuum
};
/// Those that change the density by more than 5% of its peak.
std::vector<Ramp> ramps_of(const std::vector<double>& density, double slice);

/// A setting that follows from the conditions.
template <class T>
struct Chosen {
  T value;
  std::string reason;
};

}  // namespace dualwake
