#pragma once

// In a boosted frame, each particle reaches a laboratory time at another step. So diagnostics watch
// the particles as they are pushed.

#include <functional>
#include <span>
#include <vector>

#include "core/grid/tile.hpp"
#include "core/particles/passage.hpp"

namespace dualwake {

/// Its functions are called on any thread, tile by tile.
struct Watch {
  int species = 0;
  /// The laboratory times that it needs from one to another, ascending.
  std::function<std::vector<double>(double, double)> times;
  /// Gets at least the passages that it wants, in an order that depends on the tile alone.
  std::function<void(std::span<const Passage>)> see;
  double min_kinetic = 0;  ///< gamma - 1, in the laboratory
  std::function<bool(std::uint64_t)> wants_id{};
  /// If set, it is told the largest gamma - 1 among a tile's particles below `min_kinetic`, and the
  /// times that those may have passed.
  std::function<void(double, std::span<const double>)> overlook{};
};

/// Shows one tile's particles to the watches. Each thread needs its own.
template <class Real>
class PassageRecorder {
 public:
  PassageRecorder(const Deck& deck, double dt) : deck_(deck), dt_(dt), before_(ParticleSchema()) {}

  /// Goes before the push of a species, and `end` after it, while no particle has left.
  void begin(const std::vector<Watch>& watches, int species, std::int64_t step,
             const Tile<Real>& tile);
  void end(const ParticleSchema& schema, const Tile<Real>& tile);

 private:
  /// Of each particle, half a step before the kick or after it.
  struct Ends {
    std::vector<double> time, gamma;  ///< the laboratory's
  };
  struct Watching {
    const Watch* watch;
    std::vector<double> times;
  };

  void find_ends(const ParticleSchema& schema, const ParticleArray<Real>& particles,
                 const TileBox& box, int end);
  void add_passage(int species, const ParticleSchema& schema, const Tile<Real>& tile, int i);

  const Deck& deck_;
  double dt_;
  std::int64_t step_ = 0;
  std::vector<Watching> watching_;
  std::array<Ends, 2> ends_;
  ParticleArray<Real> before_;
  std::vector<Passage> passages_;
};

}  // namespace dualwake
