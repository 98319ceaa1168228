#pragma once

#include <algorithm>
#include <cmath>

#include "modes/fields/curl.hpp"

namespace dualwake {

/// The radius at a point; and the difference and the mean of the radii half a row to either side.
enum class Stretched { kRadius, kSlope, kMeanRadius };

/// The radial absorber is a perfectly matched layer: r continues into the complex plane, as
/// r + integral of sigma / (alpha - i omega). That stretches both d/dr and 1/r. `first_depth` is
/// how many rows the first value lies inside the layer.
///
/// All three stretches come from one sampled integral, through a recurrence whose response is
/// linear in sigma. Only then is the curl of a gradient exactly zero in the layer; otherwise static
/// fields of m > 0 grow.
template <class Real>
Stretch<Real> radial_stretch(const Layout& layout, double dt, double first_depth, Stretched what) {
  const Grid& grid = layout.grid();
  // A wave at an angle theta to the axis returns weakened by exp(-2 theta integral of sigma), so
  // grazing light needs an integral far above the usual 5 to 10.
  const auto integral = [](double depth) {
    return 70 * std::pow(std::max(depth - 0.5, 0.0) / kAbsorberRows, 4);
  };
  // Without alpha, a static field in the layer would grow linearly.
  const double alpha = 0.1 / grid.r_max();
  Stretch<Real> stretch;
  for (int i = 0; i < kAbsorberRows; ++i) {
    const double depth = first_depth + i;
    const double radius = layout.radial().radius(grid.nr + depth);
    double sigma = integral(depth) / radius;
    if (what == Stretched::kSlope)
      sigma =
          (integral(depth + 0.5) - integral(depth - 0.5)) / layout.radial().height(grid.nr + depth);
    if (what == Stretched::kMeanRadius)
      sigma = (integral(depth + 0.5) + integral(depth - 0.5)) / 2 / radius;
    const double decay = 1 / (1 + (sigma + alpha) * dt);
    stretch.decay[i] = static_cast<Real>(decay);
    stretch.gain[i] = static_cast<Real>(-sigma * dt * decay);
  }
  return stretch;
}

/// The rate at which the transverse E and B decay in the padding at the ends of the box.
/// Equal damping of both reflects nothing at normal incidence. E_z is spared, because Gauss's law
/// inside the box reaches out to it.
inline double axial_damping_rate(const Layout& layout, double z, double step) {
  if (layout.grid().periodic_z) return 0;
  constexpr double kIntegral = 6;
  const double back = layout.window_shift(step);
  const bool behind = z < back;
  // Nothing overtakes a window at the speed of light, and damping would only disturb new plasma.
  if (!behind && layout.window_at_light_speed()) return 0;
  const double thickness = behind ? layout.back_padding() : layout.front_padding();
  const double depth = (behind ? back - z : z - back - layout.grid().nz) / thickness;
  if (depth <= 0) return 0;
  return 4 * kIntegral / thickness * std::pow(std::min(depth, 1.0), 3);
}

/// The factor on them over half a step.
inline double axial_damping(const Layout& layout, double z, double step, double dt) {
  const double rate = axial_damping_rate(layout, z, step);
  return rate > 0 ? std::exp(-rate * dt / 2) : 1;
}

}  // namespace dualwake
