#include "tools/cli/vacuum_path.hpp"

#include <algorithm>
#include <cmath>

#include "modes/plan/plan.hpp"

namespace dualwake {
namespace {

/// Of a ray's distance from the axis and its slope, summed over a pulse's energy.
struct RayMoments {
  double energy = 0, radius_squared = 0, radius_slope = 0, slope_squared = 0;
};

/// The radius that holds all of a file's samples, or of an analytic pulse in focus.
double radial_reach(const Laser& laser) {
  if (const auto& file = laser.samples) return file->r_first + (file->nr - 1) * file->dr;
  const double rings = 2.0 * laser.radial_index + std::abs(laser.azimuthal_index);
  return laser.waist * (5 + std::sqrt(rings) + 2 * laser.order);
}

/// A wave u(r) exp(i n theta) has the slope -i grad / k.
RayMoments ray_moments(const Pulse& pulse, double reach) {
  constexpr int kRings = 1500;
  constexpr int kMostWaves = 400;
  const double dr = reach / kRings;
  const auto waves = static_cast<int>(pulse.k.size());
  RayMoments sums;
  for (const auto& [n, share] : pulse.energy_shares) {
    for (int i = 0; i < waves; i += 1 + waves / kMostWaves) {
      Complex inner = pulse.amplitude(n, i, 0);
      // The last ring is left out: rounding may put it beyond a file's samples.
      for (int ring = 1; ring < kRings; ++ring) {
        const Complex outer = pulse.amplitude(n, i, ring * dr);
        const double r = (ring - 0.5) * dr;
        const Complex u = (outer + inner) / 2.;
        const Complex slope = (outer - inner) / (dr * pulse.k[i]);
        sums.energy += r * std::norm(u);
        sums.radius_squared += r * std::norm(r * u);
        sums.radius_slope += r * r * (std::conj(u) * slope).imag();
        sums.slope_squared += r * (std::norm(slope) + std::norm(n / (r * pulse.k[i]) * u));
        inner = outer;
      }
    }
  }
  return sums;
}

}  // namespace

VacuumPath vacuum_path(const Laser& laser, int direction) {
  const double file_plane =
      laser.plane ? *laser.plane + direction * antenna_length(laser) / 2 : laser.center;
  const double plane = laser.samples ? file_plane : laser.focus;
  const RayMoments sums = ray_moments(make_pulse(laser, plane), radial_reach(laser));
  const double to_focus = -sums.radius_slope / sums.slope_squared;
  const double in_focus = std::max(sums.radius_squared + to_focus * sums.radius_slope, 0.0);
  return {.focus = plane + direction * to_focus,
          .waist = std::sqrt(2 * in_focus / sums.energy),
          .divergence = std::sqrt(2 * sums.slope_squared / sums.energy)};
}

}  // namespace dualwake
