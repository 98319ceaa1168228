#include <algorithm>
#include <cmath>

#include "core/support/errors.hpp"
#include "modes/birth/rings.hpp"
#include "modes/fields/rows.hpp"
#include "planning/conditions/conditions.hpp"

namespace dualwake {
namespace {

/// Adds the species' electrons to `electrons`, [slice][band of rows], which all species share.
PlasmaSurvey survey_plasma(const Deck& deck, const Species& species, bool mirrored, double distance,
                           int radii, std::vector<double>& electrons) {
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
  const double edge = row_at(radial, plasma.r_max);
  const auto rows = static_cast<int>(std::ceil(edge - 1e-9));
  const int rings = std::min(rows, radii);
  const int bands = std::min(grid.nr, radii);
  electrons.resize(std::size_t{1} * slices * bands);
  std::vector<double> in_band(bands);
  std::vector<double> per_cell(rings);  // in the rows that each sample stands for
  for (int row = 0; row < rows; ++row)
    per_cell[row * rings / rows] +=
        loaded_per_cell(deck, species, plasma.zone_of(grid, row), mirrored);

  std::vector<double>& before = survey.loaded_before = {0};
  for (int i = 0; i < slices; ++i) {
    const double z = i * slice;
    const double end = std::min(z + slice, length);
    double filled = 0;
    std::ranges::fill(in_band, 0);
    for (int j = 0; j < rings; ++j) {
      const double place = (j + 0.5) / rings * edge;
      const double density = plasma.density * plasma.profile->mean(z, end, radial.radius(place));
      double& peak = in_band[static_cast<int>(place * bands / grid.nr)];
      peak = std::max(peak, density);
      survey.peak_density = std::max(survey.peak_density, density);
      filled += density > 0 ? per_cell[j] : 0;
    }
    for (int band = 0; band < bands; ++band)
      electrons[i * bands + band] += in_band[band] * species.responding_electrons();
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

}  // namespace

void survey_plasmas(const Deck& deck, bool mirrored, int radii, Plan& plan, DeckMessages& faults) {
  const double distance =
      Layout(deck.grid, std::min(plan.dt, 1.0)).window_shift(static_cast<double>(plan.steps));
  std::vector<double> electrons{0};
  for (const Species& species : deck.species) {
    try {
      plan.surveys.push_back(survey_plasma(deck, species, mirrored, distance, radii, electrons));
    } catch (const InputError& error) {
      faults.lines.emplace_back(error.what());
      plan.surveys.emplace_back();
    }
  }
  plan.electron_density = std::ranges::max(electrons);
  const double on_axis = std::ranges::max(electrons_along_axis(
      deck, plan.surveys, [](const Species& one) { return one.responding_electrons(); }));
  plan.axis_density = on_axis > 1e-6 * plan.electron_density ? on_axis : 0;
}

std::vector<double> electrons_along_axis(const Deck& deck, const std::vector<PlasmaSurvey>& surveys,
                                         double (*each)(const Species&)) {
  std::vector<double> electrons{0};
  for (std::size_t s = 0; s < deck.species.size(); ++s) {
    const std::vector<double>& own = surveys[s].along_axis;
    const double count = each(deck.species[s]);
    electrons.resize(std::max(electrons.size(), own.size()));
    for (std::size_t i = 0; i < own.size(); ++i) electrons[i] += count * own[i];
  }
  return electrons;
}

std::vector<Ramp> ramps_of(const std::vector<double>& density, double slice) {
  std::vector<Ramp> ramps;
  const double peak = density.empty() ? 0 : std::ranges::max(density);
  for (std::size_t start = 0, end = 1; end < density.size(); start = end++) {
    const double first_change = density[end] - density[start];
    double steepest = std::abs(first_change);
    for (; end + 1 < density.size() && (density[end + 1] - density[end]) * first_change > 0; ++end)
      steepest = std::max(steepest, std::abs(density[end + 1] - density[end]));
    const double change = std::abs(density[end] - density[start]);
    if (change <= 0.05 * peak) continue;
    ramps.push_back({density[start], density[end], change / steepest * slice,
                     change < 2.01 * steepest && std::min(density[start], density[end]) == 0});
  }
  return ramps;
}

}  // namespace dualwake
