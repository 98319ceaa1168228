#pragma once

// What happens to a species in a step, as lists of stages. StageRunner carries them out.

#include <vector>

#include "modes/kernels/kernels.hpp"

namespace dualwake {

enum class Stage {
  // On all of a tile's particles, before the batches.
  kSort,         ///< by cell, now and then
  kFindWatches,  ///< those whose times the tile can pass

  // On one batch after another, while that is in the cache.
  kGather,          ///< interpolates each harmonic of E and B to the particles
  kNoteStart,       ///< keeps the state from which passages start
  kStream,          ///< moves what rests in the laboratory back through a boosted frame
  kDropMagnetic,    ///< sets B to zero
  kExternalFields,  ///< evaluates the deck's formulas
  kHoldBack,        ///< takes the fields from particles that are still in ballistic flight
  kPush,            ///< the kick and the drift
  kAddWork,         ///< each mode's and each direction's share of the kick's work
  kExternalWork,    ///< for the energy budget
  kRecoil,          ///< radiation reaction
  kSteer,           ///< keeps a beam that is held back rigid
  kNoteFinish,      ///< makes the records of those that have passed a watched time
  kFindEnds,        ///< finds the new positions on the grid, and lists those outside the tile
  kDeposit,         ///< the current

  // On all of them, after the batches.
  kCountRadiated,   ///< enters what radiation reaction has taken into the ledger
  kRecordPassages,  ///< gives those records to the tile
  kHandOver,        ///< sends the listed particles to other tiles, or out of the run
};

struct StageList {
  PushSettings settings;
  std::vector<Stage> before{}, each_batch{}, after{};
};

struct SpeciesPass {
  SpeciesPass(const Deck& deck, int species, double dt);

  bool deposits;
  StageList moving;
  /// For particles that are immobile, or that no field has reached.
  StageList resting;
  /// Takes the momentum at birth back by half a step, to where a push starts.
  StageList newborn;
};

}  // namespace dualwake
