#pragma once

#include <memory>
#include <vector>

#include "core/grid/domain.hpp"
#include "modes/particles/external_fields.hpp"
#include "modes/particles/ionization.hpp"
#include "modes/particles/ring_densities.hpp"
#include "modes/particles/sorter.hpp"

namespace dualwake {

/// Takes the particles of each tile through a step.
template <class Real>
class ParticlePass {
 public:
  ParticlePass(const Deck& deck, double dt, double negligible_field, Domain<Real>& domain,
               Fields<Real>& fields, const Kernels<Real>& kernels);

  /// Ionizes, gathers, pushes and deposits in one pass over each tile, and puts the particles
  /// that left it in its outboxes. Returns the number of pushes.
  std::int64_t advance(std::int64_t step);

  /// Has `load` add particles to some columns, with their momenta at the time of the fields, and
  /// takes those back by half a step, to where a push starts.
  void admit(Range columns, const std::function<void()>& load);

  /// Whether any species can carry a current.
  [[nodiscard]] bool deposits() const { return deposits_; }
  /// Sums the tiles' deposits into J.
  void sum_current();
  /// What external fields have given to the particles of this rank, since this process began.
  [[nodiscard]] ExactSum external_work() const;

 private:
  struct Worker {
    Worker(const Deck& deck, Planes planes)
        : work(deck.numerics, planes, deck.grid.rows), external(deck) {
      for (const ParticleSchema& schema : schemas_of(deck)) newborn.emplace_back(schema);
    }

    Workspace<Real> work;
    ExternalFields external;
    Sorter sorter;
    bool staged = false;      ///< whether `work` has the fields of its tile
    std::vector<int> counts;  ///< of each species in the tile, before ionization
    std::vector<ParticleArray<Real>> newborn;
    Bytes records;
  };

  void advance_tile(std::int64_t step, Tile<Real>& tile, Worker& worker) const;
  /// Whether some particles are at rest where no field has arrived yet.
  [[nodiscard]] bool is_asleep(int species, const Tile<Real>& tile) const;
  Worker& worker_for(const Tile<Real>& tile);
  void stage(Worker& worker) const;
  void push(int species, const PushSettings<Real>& settings, ParticleArray<Real>& particles,
            Worker& worker) const;
  void ionize(std::int64_t step, Tile<Real>& tile, Worker& worker) const;
  /// Takes the momenta of a species' particles from `first` on back by half a step.
  void rewind(int species, int first, Tile<Real>& tile, Worker& worker) const;

  const Deck& deck_;
  double dt_;
  Real negligible_;
  Domain<Real>& domain_;
  Fields<Real>& fields_;
  const Kernels<Real>& kernels_;
  RingDensities<Real> densities_;
  bool deposits_ = false;
  std::vector<PushSettings<Real>> settings_, rewinds_;  ///< by species
  std::vector<Ionization<Real>> ionizations_;
  std::vector<std::unique_ptr<Worker>> workers_;  ///< by thread
};

}  // namespace dualwake
