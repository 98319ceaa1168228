#pragma once

// In a boosted frame, each particle reaches a laboratory time at another step. So the push records
// the particles that pass the times which diagnostics watch, and those read the records afterwards.

#include <optional>
#include <span>
#include <vector>

#include "core/grid/tile.hpp"
#include "core/particles/tracked_ids.hpp"
#include "modes/kernels/batch.hpp"

namespace dualwake {

/// Which particles a diagnostic wants to see, and when. It is set between steps.
struct Watch {
  int species = 0;
  std::vector<double> times{};      ///< the laboratory's, ascending
  double min_kinetic = 0;           ///< gamma - 1, in the laboratory
  std::optional<TrackedIds> ids{};  ///< if set only these, of which the followed need no energy
  bool notes_slower = false;        ///< see Passages::fastest_unwatched

  /// A little less than it wants; the diagnostics make the exact cut.
  [[nodiscard]] double least_gamma() const { return 0.999 + min_kinetic; }
};

/// The laboratory's times between which a tile's particles stay in a step.
inline std::pair<double, double> passable_times(const Frame& frame, double dt, std::int64_t step,
                                                const TileBox& box) {
  const auto lab_time = [&](std::int64_t steps, std::int64_t z) {
    return frame.to_lab({static_cast<double>(step + steps) * dt, static_cast<double>(z)}).t;
  };
  return {lab_time(-1, box.cells.begin - 1), lab_time(1, box.cells.end + 1)};
}

/// Appends to a tile's `passages`: one record for each particle that any watch may want, in the
/// order of the particles. Each thread needs its own.
template <class Real>
class PassageRecorder {
 public:
  PassageRecorder(const Deck& deck, double dt) : deck_(deck), dt_(dt) {
    for (const ParticleSchema& schema : schemas_of(deck)) copies_.emplace_back(schema);
  }

  /// Goes before the push of a species, and `end` after it, while no particle has left.
  void begin(const std::vector<Watch>& watches, int species, std::int64_t step, const TileBox& box,
             const ParticleBatch<Real>& range);
  void end(const ParticleSchema& schema, const ParticleBatch<Real>& range, Tile<Real>& tile);

 private:
  /// Of each particle, half a step before the kick or after it.
  struct Ends {
    std::vector<double> time, gamma;  ///< the laboratory's
  };
  /// A watch, and those of its times that the tile's particles can pass.
  struct Watching {
    const Watch* watch;
    std::span<const double> times;
  };

  void find_ends(const ParticleSchema& schema, const ParticleBatch<Real>& range, const TileBox& box,
                 int end);
  /// Marks the particles that a watch wants. Returns the largest gamma that is too low, or 0.
  double mark_wanted(const Watching& watching);
  [[nodiscard]] Passage passage_of(const ParticleSchema& schema, const ParticleBatch<Real>& range,
                                   const TileBox& box, int i) const;

  const Deck& deck_;
  double dt_;
  int species_ = 0;
  std::int64_t step_ = 0;
  double since_ = 0, until_ = 0;
  std::vector<Watching> watching_;
  std::array<Ends, 2> ends_;
  std::vector<ParticleArray<Real>> copies_;  ///< by species, of the range before its push
  std::vector<char> wanted_;
};

}  // namespace dualwake
