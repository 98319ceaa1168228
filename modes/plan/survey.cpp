#include "modes/plan/survey.hpp"

#include <algorithm>
#include <cmath>

#include "modes/particles/half_rings.hpp"

namespace dualwake {

PlasmaSurvey survey_plasma(const Deck& deck, const Species& species, bool mirrored,
                           double distance) {
  const Grid& grid = deck.grid;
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
  const double slice = survey.slice = std::ceil(length / 20000);
  const auto slices = static_cast<int>(std::ceil(length / slice));
  const RadialGrid radial(grid);
  const double edge = radial.place(plasma.r_max);
  const auto rows = static_cast<int>(std::ceil(edge - 1e-9));
  const int rings = std::min(rows, 48);
  std::vector<double> per_cell(rings);  // in the rows that each sample stands for
  for (int row = 0; row < rows; ++row)
    per_cell[row * rings / rows] +=
        loaded_per_cell(deck, species, plasma.zone_of(grid, row), mirrored);

  std::vector<double>& before = survey.loaded_before = {0};
  for (int i = 0; i < slices; ++i) {
    const double z = i * slice;
    const double end = std::min(z + slice, length);
    double filled = 0;
    for (int j = 0; j < rings; ++j) {
      const double density =
          plasma.density * plasma.profile->mean(z, end, radial.radius((j + 0.5) / rings * edge));
      survey.peak_density = std::max(survey.peak_density, density);
      filled += density > 0 ? per_cell[j] : 0;
    }
    // Just beside the axis, since a formula may divide by r.
    survey.along_axis.push_back(plasma.density * plasma.profile->mean(z, end, 1e-9 * plasma.r_max));
    survey.axis_density = std::max(survey.axis_density, survey.along_axis.back());
    survey.beyond_first_box = survey.beyond_first_box || (filled > 0 && z >= grid.nz);
    before.push_back(before.back() + filled * (end - z));
    const int in_window = std::max(1, static_cast<int>(std::ceil((grid.nz + ahead) / slice)));
    const double share = std::min(1.0, (grid.nz + ahead) / slice);
    survey.most_particles = std::max(
        survey.most_particles, share * (before.back() - before[std::max(0, i + 1 - in_window)]));
  }
  return survey;
}

}  // namespace dualwake
