#pragma once

#include <vector>

#include "core/grid/layout.hpp"

namespace dualwake {

/// Adds a charge at tile coordinates to a deposit buffer, which it creates if that is empty.
void deposit_charge(const Vector3& place, double charge, const TileBox& box, int shape,
                    Planes planes, const RowMap& rows, std::vector<double>& buffer);

}  // namespace dualwake
