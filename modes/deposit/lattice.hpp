#pragma once

// How a plasma's rings and the fold at the axis are matched to each other. Radii are in rows.

#include <vector>

#include "modes/deposit/shape.hpp"

namespace dualwake {

/// What a uniform plasma deposits on a ring before any correction; it should be row + 1/2.
double uniform_ring_charge(RadialShape shape, int row);

/// Rings at their midpoints would put too much or too little on the first row. This offset of r^2
/// makes a lattice deposit there what a continuous plasma does.
double radius_offset(int order, int rings_per_row);

/// The factor with which mode 1 folds back what falls below the axis. Any factor conserves charge
/// and suits a continuous plasma. With this one, a lattice that moves sideways as a whole leaves no
/// charge in the first ring either, which would put a dip into a laser.
double dipole_fold(int order, int rings_per_row);

/// Given the rings of each row: the factors on their distances from its centre. Rings put the more
/// on the next rows the wider they are spread, so a change in their number would leave a seam of 3%
/// in the density. With these factors the spread changes over nine rows instead.
std::vector<double> ring_spreads(int order, const std::vector<int>& rings_by_row);

}  // namespace dualwake
