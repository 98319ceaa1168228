#pragma once

#include <vector>

#include "core/particles/attributes.hpp"
#include "core/particles/particle_view.hpp"

namespace dualwake {

/// A particle's way through one push in a boosted frame, in the laboratory's terms: from half a
/// step before the kick to half a step after it.
struct Passage {
  struct End {
    double time = 0;
    Vector3 position{}, momentum{};
    const double* first_wide = nullptr;
  };

  std::uint64_t id = 0;
  double weight = 0, charge = 0;
  /// It passes the times above `since`, up to after.time. The next passage goes on exactly there.
  double since = 0;
  End before, after;
  double kick_time = 0;
  Vector3 kick_position{};
  std::ptrdiff_t wide_stride = 0;

  /// With position, momentum and works all at a time that it passes. The view points into `wide`.
  [[nodiscard]] ParticleView at(double time, const ParticleSchema& schema,
                                std::vector<double>& wide) const;
};

}  // namespace dualwake
