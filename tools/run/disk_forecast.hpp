#pragma once

#include "tools/run/setup.hpp"

namespace dualwake {

/// Upper bounds on what a run writes.
struct DiskForecast {
  double kept_bytes = 0;  ///< in its folder at the end
  /// Beside those, at times: the next checkpoint, and snapshots under way.
  double passing_bytes = 0;
  // Over the whole run.
  double files = 0, mesh_bytes = 0, particle_bytes = 0, checkpoint_bytes = 0;
  double snapshots = 0, history_rows = 0;
};

/// With `share` of the most particles that can be freed and trapped.
DiskForecast forecast_disk(const Setup& setup, double share = 1);

}  // namespace dualwake
