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
  };

  std::uint64_t id = 0;
  double weight = 0, charge = 0;
  /// It passes the times above `since`, up to after.time. The next passage goes on exactly there.
  double since = 0;
  End before, after;
  double kick_time = 0;
  Vector3 kick_position{};
};

/// What the push of one species in one tile has recorded.
struct Passages {
  int species = 0;
  double since = 0, until = 0;  ///< all that the tile's particles can have passed lies between
  /// The largest gamma - 1 that was too low for a watch that `notes_slower`; negative for none.
  double fastest_unwatched = -1;
  std::vector<Passage> records{};
  /// [record][before, after][wide column], from the schema's `first_extra` on.
  std::vector<double> attributes{};

  /// One of them, with position, momentum and works all at a time that it passes. The view points
  /// into `wide`.
  [[nodiscard]] ParticleView at(std::size_t record, double time, const ParticleSchema& schema,
                                std::vector<double>& wide) const;
};

}  // namespace dualwake
