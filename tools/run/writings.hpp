#pragma once

#include "tools/run/setup.hpp"

namespace dualwake {

/// Upper bounds on what a run writes.
struct Writings {
  double kept_bytes = 0;  ///< in its folder at the end
  double passing_bytes =
      0;  ///< beside those, at times: the next checkpoint, and snapshots under way
  // Over the whole run.
  double files = 0, mesh_bytes = 0, particle_bytes = 0, checkpoint_bytes = 0;
  double snapshots = 0, history_rows = 0;
};

/// With `share` of the most particles that can be freed and trapped.
Writings estimate_writings(const Setup& setup, double share = 1);

}  // namespace dualwake
