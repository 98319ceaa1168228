#pragma once

#include <vector>

#include "diagnostics/common/run_view.hpp"

namespace dualwake {

/// One plane (numbered as in Fields) at the centres of the box's cells at one z, as particles see
/// it before their shape is applied.
std::vector<double> centred_slice(const RunView& run, VectorField field, int plane, std::int64_t z);

}  // namespace dualwake
