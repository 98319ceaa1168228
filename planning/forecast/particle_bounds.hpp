#pragma once

// Upper bounds on the particles that a run holds. A Workload has the likely numbers instead.

#include <vector>

#include "modes/plan/plan.hpp"

namespace dualwake {

/// Of one species, wherever its particles came from.
struct ParticleCount {
  double loaded = 0;   ///< a plasma, or a beam
  double freed = 0;    ///< by ionization, of gas that is still in the box
  double trapped = 0;  ///< that keep up with the box, of what it has passed

  [[nodiscard]] double all() const { return loaded + freed + trapped; }
};
/// By species.
using ParticleCounts = std::vector<ParticleCount>;

class ParticleBounds {
 public:
  /// The deck and the plan must outlive it. Only `share` of the bounds on freed and trapped
  /// particles counts.
  ParticleBounds(const Deck& deck, const Plan& plan, double share = 1);

  /// Between two z of the laboratory.
  [[nodiscard]] ParticleCounts between(double back, double front) const;
  /// In all columns at a step that is computed, in whatever frame.
  [[nodiscard]] ParticleCounts in_box(std::int64_t step) const;
  /// In the window at one of the laboratory's steps.
  [[nodiscard]] ParticleCounts in_window(std::int64_t step) const;
  /// Those of a species that can be above a kinetic energy.
  [[nodiscard]] double above(const ParticleCounts& counts, int species, double energy) const;

 private:
  /// The particles of one species that a plasma gives, for each that the laboratory would load.
  struct Source {
    std::size_t plasma, holder;
    double yield;
    double most_trapped;  ///< in boxes of that plasma
  };

  const Deck& deck_;
  const Plan& plan_;
  double share_;
  double thinning_;  ///< the laboratory's layers for one of the frame's
  std::vector<Source> sources_;
};

}  // namespace dualwake
