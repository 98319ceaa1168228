#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "core/deck/deck.hpp"

namespace dualwake {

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

struct Survey {
  std::vector<PlasmaSurvey> species;
  double electron_density = 0;      ///< the peak of their sum, with every element fully ionized
  std::vector<std::string> errors;  ///< where a formula is negative or NaN
};

/// Samples the profiles over the box and the `distance` that the window moves, at so many radii.
Survey survey_plasmas(const Deck& deck, bool mirrored, double distance, int radii);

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

}  // namespace dualwake
