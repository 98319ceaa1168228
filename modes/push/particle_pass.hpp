#pragma once

#include <memory>
#include <vector>

#include "core/grid/domain.hpp"
#include "modes/birth/ionization.hpp"
#include "modes/deposit/current_sum.hpp"
#include "modes/push/ballistic_flight.hpp"
#include "modes/push/departure.hpp"
#include "modes/push/external_fields.hpp"
#include "modes/push/sorter.hpp"
#include "modes/push/watch.hpp"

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
  void admit(Range columns, std::int64_t step, const std::function<void()>& load);

  /// What the next step records.
  std::vector<Watch>& watches() { return watches_; }
  /// Null in the laboratory frame.
  [[nodiscard]] const StreamingLayers* streaming_layers() const { return streaming_.get(); }

  /// Whether any species can carry a current.
  [[nodiscard]] bool deposits() const { return deposits_; }
  /// Completes J. Returns the seconds that `advance` has already spent on that.
  double sum_current() { return current_.finish(); }
  /// What external fields have given to the particles of this rank, since this process began.
  [[nodiscard]] ExactSum external_work() const;

 private:
  struct Worker {
    Worker(const Deck& deck, Harmonics harmonics, double dt)
        : work(deck.numerics, harmonics, deck.grid.rows), external(deck), passages(deck, dt) {
      work.ions.frame = deck.frame;
      for (int species = 0; species < std::ssize(deck.species); ++species)
        restraints.emplace_back(deck, species, dt);
      for (const ParticleSchema& schema : schemas_of(deck)) newborn.emplace_back(schema);
    }

    Workspace<Real> work;
    ExternalFields external;
    PassageRecorder<Real> passages;
    std::vector<BallisticFlight> restraints;  ///< by species
    Sorter sorter;
    std::int64_t step = 0;
    std::vector<WallCharge> on_wall;
    bool staged = false;      ///< whether `work` has the fields of its tile
    std::vector<int> counts;  ///< of each species in the tile, before ionization
    std::vector<ParticleArray<Real>> newborn;
    Bytes records;
  };

  void advance_tile(Tile<Real>& tile, Worker& worker);
  /// Returns whether it deposited.
  bool advance_species(int species, bool untouched, Tile<Real>& tile, Worker& worker) const;
  /// Takes particles that rest in the laboratory back through a boosted frame.
  void lab_drift(const ParticleSchema& schema, ParticleArray<Real>& particles,
                 Workspace<Real>& work) const;
  /// Puts what particles have left on the wall into the background's sheets.
  void leave_on_wall(Tile<Real>& tile, Worker& worker) const;
  /// Whether so many of a plasma's first particles rest in the laboratory.
  [[nodiscard]] bool is_at_rest(int species, const ParticleArray<Real>& particles, int count) const;
  /// Whether no field has arrived yet.
  [[nodiscard]] bool is_calm(const TileBox& box) const;
  /// Whether both hold for all that deposits in a tile of a boosted frame. The currents of its
  /// particles and its sheets then cancel, and are left out with their rounding.
  [[nodiscard]] bool is_untouched(const Tile<Real>& tile) const;
  /// Whether both hold for one species.
  [[nodiscard]] bool is_asleep(int species, const Tile<Real>& tile) const;
  Worker& worker_for(const Tile<Real>& tile, std::int64_t step);
  void stage(Worker& worker) const;
  void push(int species, const PushSettings<Real>& settings, ParticleArray<Real>& particles,
            Worker& worker) const;
  void ionize(Tile<Real>& tile, Worker& worker) const;
  /// Takes the momenta of a species' particles from `first` on back by half a step.
  void rewind(int species, int first, Tile<Real>& tile, Worker& worker) const;

  const Deck& deck_;
  double dt_;
  Real negligible_;
  Domain<Real>& domain_;
  Fields<Real>& fields_;
  const Kernels<Real>& kernels_;
  CurrentSum<Real> current_;
  bool deposits_ = false;
  std::vector<PushSettings<Real>> settings_, rewinds_;  ///< by species
  std::unique_ptr<StreamingLayers> streaming_;
  std::vector<Ionization<Real>> ionizations_;
  std::vector<Watch> watches_;
  std::vector<std::unique_ptr<Worker>> workers_;  ///< by thread
};

}  // namespace dualwake
