#include "modes/particles/lattice.hpp"

#include <algorithm>

#include "core/support/constants.hpp"

namespace dualwake {
namespace {

/// The sum of weight times f(radius) over the rings that can reach the first row.
template <class Function>
double sum_over_rings(int rings_per_row, double offset, const Function& f) {
  double sum = 0;
  for (int ring = 0; ring < 4 * rings_per_row; ++ring) {
    const double middle = (ring + 0.5) / rings_per_row;
    sum += middle / rings_per_row * f(std::sqrt(square(middle) + offset));
  }
  return sum;
}

}  // namespace

double uniform_ring_charge(RadialShape shape, int row) {
  if (row > (shape.compensation != 0 ? 2 : 1)) return row + 0.5;
  // Half cells hold one polynomial piece each, which three Gauss points integrate exactly.
  double charge = 0;
  for (int half = 0; half < 12; ++half) {
    for (int point = -1; point <= 1; ++point) {
      const double r = (half + 0.5 + point * std::sqrt(0.15)) / 2;
      charge += (point == 0 ? 8.0 : 5.0) / 36 * r * shape.folded(row, r);
    }
  }
  return charge;
}

double radius_offset(int order, int rings_per_row) {
  const RadialShape shape{order};
  const double wanted = uniform_ring_charge(shape, 0);
  double low = -0.25 / square(rings_per_row);
  double high = 0.5 / square(rings_per_row);
  for (int halving = 0; halving < 50; ++halving) {
    const double offset = (low + high) / 2;
    const double charge =
        sum_over_rings(rings_per_row, offset, [&](double r) { return shape.folded(0, r); });
    (charge > wanted ? low : high) = offset;
  }
  return low;
}

double dipole_fold(int order, int rings_per_row) {
  const RadialShape shape{order};
  const double offset = radius_offset(order, rings_per_row);
  // A shift along x changes a row's charge in cos(theta) by (1/r) d(r S)/dr.
  const auto change_in = [&](int row) {
    constexpr double kStep = 1e-6;
    const auto moment = [&](double r) { return r * shape.at(row, r); };
    return sum_over_rings(rings_per_row, offset, [&](double r) {
      return (moment(r + kStep) - moment(r - kStep)) / (2 * kStep * r);
    });
  };
  const double fold = -change_in(0) / change_in(-1);
  // Rounded, so that the last bits of the search above do not matter.
  return std::isfinite(fold) ? std::round(100 * std::clamp(fold, -1.0, 0.0)) / 100 : -1;
}

}  // namespace dualwake
