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
  ParticlePass(const Deck& deck, double dt, Domain<Real>& domain, Fields<Real>& fields,
               const Kernels<Real>& kernels);

  /// Ionizes, gathers, pushes and deposits in one pass over each tile, and puts the particles
  /// that left it in its outboxes. Returns the number of pushes.
  std::int64_t advance(std::int64_t step);

  /// Whether any species can carry a current.
  [[nodiscard]] bool deposits() const { return deposits_; }
  /// Sums the tiles' deposits into J.
  void sum_current();
  /// What external fields have given to the particles of this rank, since this process began.
  [[nodiscard]] ExactSum external_work() const;

 private:
  struct Worker {
    Worker(const Deck& deck, Planes planes) : work(deck.numerics.shape, planes), external(deck) {}

    Workspace<Real> work;
    ExternalFields external;
    Sorter sorter;
  };

  void advance_tile(std::int64_t step, Tile<Real>& tile, Worker& worker) const;
  /// Returns whether it staged the fields.
  bool ionize(std::int64_t step, Tile<Real>& tile, Workspace<Real>& work) const;

  const Deck& deck_;
  double dt_;
  Domain<Real>& domain_;
  Fields<Real>& fields_;
  const Kernels<Real>& kernels_;
  RingDensities<Real> densities_;
  bool deposits_ = false;
  std::vector<PushSettings<Real>> settings_;
  std::vector<Ionization<Real>> ionizations_;
  std::vector<std::unique_ptr<Worker>> workers_;  ///< by thread
};

}  // namespace dualwake
