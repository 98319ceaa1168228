#include "modes/plan/survey.hpp"

#include <algorithm>
#include <cmath>

namespace dualwake {

PlasmaSurvey survey_plasma(const Species& species, const Grid& grid, double distance) {
  PlasmaSurvey survey;
  if (!species.plasma) {
    survey.most_particles =
        static_cast<double>(species.bunch ? species.bunch->count : std::ssize(species.particles));
    return survey;
  }
  const Plasma& plasma = *species.plasma;
  // A moving window loads up to two columns ahead of itself.
  const int ahead = grid.window_speed > 0 ? 2 * kColumnWidth : 0;
  const double length = grid.nz + std::ceil(distance) + ahead;
  const double slice = std::ceil(length / 20000);
  const auto slices = static_cast<int>(std::ceil(length / slice));
  const double rows = std::ceil(RadialGrid(grid).place(plasma.r_max) - 1e-9);
  const int rings = static_cast<int>(std::min(rows, 48.0));

  std::vector<double> before{0};  // particles in the slices before each
  for (int i = 0; i < slices; ++i) {
    const double z = i * slice;
    const double end = std::min(z + slice, length);
    int filled = 0;
    for (int j = 0; j < rings; ++j) {
      const double density =
          plasma.density * plasma.profile->mean(z, end, (j + 0.5) / rings * plasma.r_max);
      survey.peak_density = std::max(survey.peak_density, density);
      filled += density > 0 ? 1 : 0;
    }
    // Just beside the axis, since a formula may divide by r.
    survey.along_axis.push_back(plasma.density * plasma.profile->mean(z, end, 1e-9 * plasma.r_max));
    survey.axis_density = std::max(survey.axis_density, survey.along_axis.back());
    survey.beyond_first_box = survey.beyond_first_box || (filled > 0 && z >= grid.nz);
    before.push_back(before.back() +
                     rows * filled / rings * (end - z) * plasma.particles_per_cell());
    const int in_window = std::max(1, static_cast<int>(std::ceil((grid.nz + ahead) / slice)));
    const double share = std::min(1.0, (grid.nz + ahead) / slice);
    survey.most_particles = std::max(
        survey.most_particles, share * (before.back() - before[std::max(0, i + 1 - in_window)]));
  }
  return survey;
}

}  // namespace dualwake
