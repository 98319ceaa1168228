#pragma once

#include <string>
#include <utility>
#include <vector>

#include "diagnostics/common/run_view.hpp"

namespace dualwake {

/// Named numbers, with the unit in the name. NaN stands for undefined.
using Figures = std::vector<std::pair<std::string, double>>;

struct BeamFigures {
  Figures figures;
  double share_at_side = 0, share_at_back = 0,
         share_at_front = 0;  ///< of the charge, near the edges of the box
};

/// Of the particles in the window above output.min_energy. Collective.
BeamFigures measure_beam(const RunView& run, int species);
/// The energy, works and angles of that beam's most energetic tenth, as top_*. Collective.
Figures measure_top_tenth(const RunView& run, int species);

struct FieldFigures {
  Figures figures;
  double energy = 0;  ///< J
  /// Of the transverse field's energy in the modes above 0, near the edges of the box.
  double share_at_side = 0, share_at_ends = 0;
  double laser_energy = 0;  ///< normalised
};

/// Of the fields in the window. Collective.
FieldFigures measure_fields(const RunView& run);

/// Outputs carry this with the works of modes 2 and up.
inline constexpr const char* kHigherWorksRemark =
    "work_m2, work_m3, ... are the works of modes 2, 3, ...: of the part of the wake that is not "
    "round, and of the laser's harmonics, mixed. They count towards the energy, but towards "
    "neither "
    "W_LWFA (mode 0) nor W_DLA (mode 1).";
inline bool is_higher_work(const std::string& name) {
  return name.starts_with("work_m");
}

/// How much of the box counts as its edge.
inline constexpr double kSideZone = 0.1;
inline constexpr double kEndZone = 0.02;

}  // namespace dualwake
