#include "planning/conditions/conditions.hpp"

#include <algorithm>
#include <cmath>

#include "core/support/errors.hpp"
#include "modes/birth/rings.hpp"
#include "modes/fields/rows.hpp"

namespace dualwake {
namespace {

/// Adds the species' electrons to `electrons`, [slice][band of rows], which all species share.
PlasmaSurvey survey_plasma(const Deck& deck, const Species& species, bool mirrored, double distance,
                           int radii, std::vector<double>& electrons) {
  const Grid& grid = deck.grid;
  PlasmaSurvey survey;
  if (!species.plasma) {
    survey.most_particles = static_cast<double>(species.beam_count());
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

  std::vector<double> places;
  std::vector<int> band_of;
  for (int j = 0; j < rings; ++j) {
    const double place = (j + 0.5) / rings * edge;
    places.push_back(radial.radius(place));
    band_of.push_back(static_cast<int>(place * bands / grid.nr));
  }
  places.push_back(1e-9 * plasma.r_max);  // just beside the axis, since a formula may divide by r
  std::vector<double> factors(places.size());

  std::vector<double>& before = survey.loaded_before = {0};
  for (int i = 0; i < slices; ++i) {
    const double z = i * slice;
    const double end = std::min(z + slice, length);
    double filled = 0;
    std::ranges::fill(in_band, 0);
    plasma.profile->means(z, end, places, factors);
    for (int j = 0; j < rings; ++j) {
      const double density = plasma.density * factors[j];
      double& peak = in_band[band_of[j]];
      peak = std::max(peak, density);
      survey.peak_density = std::max(survey.peak_density, density);
      filled += density > 0 ? per_cell[j] : 0;
    }
    for (int band = 0; band < bands; ++band)
      electrons[i * bands + band] += in_band[band] * species.responding_electrons();
    survey.along_axis.push_back(plasma.density * factors.back());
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

/// A bunch blows out if it is denser than the plasma, and has the charge to empty a skin depth.
double bubble_radius_of(const BeamShape& shape, double density) {
  const double strength = shape.line_density() / (2 * kPi);  // Lu's Lambda
  const bool blows_out = strength > std::max(shape.narrow * shape.wide * density, 0.25);
  return blows_out ? 2.6 * std::sqrt(strength / density) : 0;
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

Conditions::Conditions(const Deck& run_deck, const Plan& run_plan)
    : deck(run_deck), plan(run_plan), path(plan.time(plan.steps)), stay(path) {
  const Grid& grid = deck.grid;
  if (grid.window_speed > 0) stay = std::min(stay, grid.window_start + grid.nz / grid.window_speed);
  for (const Species& species : deck.species) {
    if (!species.is_beam()) continue;
    beams[species.name] = species.bunch ? shape_of_bunch(*species.bunch, species.center_z())
                                        : shape_of_particles(species.particles);
  }
  const std::vector<double> on_axis = electrons_along_axis(deck, plan.surveys, wake_electrons);
  const double peak = std::ranges::max(on_axis);
  wake_density = peak > 1e-6 * plan.electron_density ? peak : plan.electron_density;
  if (wake_density == 0) return;

  for (const Pulse& pulse : plan.pulses) {
    const WakeScales& wake = wakes.emplace_back(pulse, wake_density, path);
    has_bubble = has_bubble || wake.blows_out();
    wake_radius = std::max(wake_radius, wake.blows_out() ? wake.bubble_radius : pulse.waist);
  }
  for (const Species& species : deck.species) {
    if (!has_smooth_field(species) || species.charge > 0) continue;
    bunch_bubble_radius =
        std::max(bunch_bubble_radius, bubble_radius_of(shape_at_start(species), wake_density));
  }
  has_bubble = has_bubble || bunch_bubble_radius > 0;
  wake_radius = std::max(wake_radius, bunch_bubble_radius);

  // What a plasma's last ramp traps, it cannot accelerate.
  const double slice = std::ranges::max(plan.surveys, {}, &PlasmaSurvey::slice).slice;
  for (const Ramp& ramp : ramps_of(on_axis, slice)) {
    if (ramp.to < ramp.from && ramp.to > 0.1 * ramp.from)
      shortest_fall = std::min(shortest_fall, ramp.length);
  }
}

bool Conditions::traps_electrons() const {
  return std::ranges::any_of(deck.species, &Species::gives_beam);
}

bool Conditions::has_source() const {
  return std::ranges::count(deck.species, Role::kSource, &Species::role) > 0;
}

double Conditions::birth_radius(const Species& ions) const {
  double radius = 0;
  for (std::size_t i = 0; i < plan.pulses.size() && ions.ionizes(); ++i) {
    const Pulse& pulse = plan.pulses[i];
    const double a0 = wakes.empty() ? pulse.a0 : wakes[i].a0;
    radius = std::max(radius, inner_shell_radius(*ions.element, pulse, a0, deck.units));
  }
  return radius;
}

BeamShape Conditions::shape_at_waist(const Species& beam) const {
  if (!beam.bunch) return shape_at_start(beam);
  const auto nearest_to_waist = [&, z = beam.center_z()](int axis) {
    return shape_of_bunch(*beam.bunch, std::clamp(beam.bunch->focus_in(axis), z, z + path));
  };
  return std::ranges::min(nearest_to_waist(0), nearest_to_waist(1), {}, &BeamShape::narrow);
}

double Conditions::row_height_at(const BeamShape& shape) const {
  return radial().largest_height(std::hypot(shape.x, shape.y) + shape.narrow + 1e-6);
}

}  // namespace dualwake
