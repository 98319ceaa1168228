#pragma once

#include "diagnostics/laboratory/laboratory.hpp"

namespace dualwake {

/// The view of a run that is computed in a boosted frame. It puts each laboratory step together
/// from the frame's steps, while the box passes through it.
std::unique_ptr<Laboratory> view_boosted_frame(const RunView& run, const Diagnostics& diagnostics);

}  // namespace dualwake
