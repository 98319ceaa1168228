#pragma once

#include <string>
#include <vector>

#include "modes/plan/plan.hpp"

namespace dualwake {

/// The highest gamma at which a frame is accurate in one respect.
struct FrameLimit {
  double gamma = 1;
  std::string reason;  ///< of what goes wrong above it
};

/// The lowest of those that follow from the laboratory's plan. The instability is not among them,
/// since it depends on the frame's step.
FrameLimit accuracy_limit(const Deck& deck, const Plan& plan);

}  // namespace dualwake
