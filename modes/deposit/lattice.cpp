#include "modes/deposit/lattice.hpp"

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

std::vector<double> ring_spreads(int order, const std::vector<int>& rings_by_row) {
  const int power = std::min(order, 2);
  std::vector<double> moments;
  for (const int rings : rings_by_row) {
    double& moment = moments.emplace_back();
    for (int ring = 0; ring < rings; ++ring)
      moment += std::pow(std::abs((ring + 0.5) / rings - 0.5), power) / rings;
  }
  // The first two rows stay as the axis needs them.
  const auto rows = static_cast<int>(moments.size());
  const auto first_drop = std::ranges::adjacent_find(moments, std::greater()) - moments.begin();
  const int reach = std::clamp(static_cast<int>(first_drop - 1) / 2, 0, 4);
  const auto least_around = [&](int row) {
    return *std::min_element(moments.begin() + std::clamp(row - reach, 0, rows - 1),
                             moments.begin() + std::clamp(row + reach, 0, rows - 1) + 1);
  };
  std::vector<double> spreads(rows, 1);
  for (int row = 0; row < rows; ++row) {
    double lack = 0;
    for (int k = -reach; k <= reach; ++k)
      lack +=
          (reach + 1 - std::abs(k)) * (moments[row] - least_around(row + k)) / square(reach + 1);
    if (lack > 0) spreads[row] = std::pow(std::max(1 - lack / moments[row], 0.0), 1.0 / power);
  }
  return spreads;
}

}  // namespace dualwake
