#pragma once

// In a boosted frame, each particle reaches a laboratory time at another step. So the push records
// the particles that pass the times which diagnostics watch, and those read the records afterwards.

#include <memory>
#include <span>
#include <vector>

#include "core/grid/tile.hpp"
#include "core/particles/tracked_ids.hpp"
#include "modes/kernels/kernels.hpp"

namespace dualwake {

/// Which particles a diagnostic wants to see, and when. It is set between steps.
struct Watch {
  int species = 0;
  std::vector<double> times{};  ///< the laboratory's, ascending
  double min_kinetic = 0;       ///< gamma - 1, in the laboratory
  /// If set only these, of which the followed need no energy.
  std::shared_ptr<const TrackedIds> ids{};
  bool notes_slower = false;  ///< see Passages::fastest_unwatched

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
  PassageRecorder(const Deck& deck, double dt, const Kernels<Real>& kernels)
      : deck_(deck), dt_(dt), kernels_(kernels), schemas_(schemas_of(deck)) {}

  /// Goes before the push of a species in a tile, and `end` after it.
  void begin(const std::vector<Watch>& watches, int species, std::int64_t step, const TileBox& box);
  /// These go before and after the push of each batch, while no particle has left.
  void note_start(const ParticleBatch<Real>& batch);
  void note_finish(const ParticleBatch<Real>& batch);
  void end(Tile<Real>& tile);

 private:
  /// A watch, and those of its times that the tile's particles can pass.
  struct Watching {
    const Watch* watch;
    std::span<const double> times;
  };

  /// `steps` is 0 before the push and 1 after it.
  void read_ends(const ParticleBatch<Real>& batch, int steps, PushEnds& ends) const;
  /// A bit for each particle of the batch.
  std::uint64_t wanted_by(const Watching& watching, const ParticleBatch<Real>& batch);
  /// Of the batch's particle `i`.
  [[nodiscard]] Passage passage_of(const ParticleBatch<Real>& batch, int i) const;

  PushEnds start_, finish_;
  const Deck& deck_;
  double dt_;
  const Kernels<Real>& kernels_;
  std::vector<ParticleSchema> schemas_;
  std::int64_t step_ = 0;
  TileBox box_;
  std::vector<Watching> watching_;
  std::vector<std::array<double, kBatch>> works_before_;  ///< those that the push changes
  Passages found_;
};

}  // namespace dualwake
