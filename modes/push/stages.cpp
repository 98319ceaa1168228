#include "modes/push/stages.hpp"

namespace dualwake {
namespace {

/// The stages whose conditions hold.
std::vector<Stage> those_needed(std::initializer_list<std::pair<Stage, bool>> stages) {
  std::vector<Stage> needed;
  for (const auto& [stage, is_needed] : stages) {
    if (is_needed) needed.push_back(stage);
  }
  return needed;
}

}  // namespace

SpeciesPass::SpeciesPass(const Deck& deck, int species, double dt) {
  using enum Stage;
  const Species& kind = deck.species[species];
  const bool boosted = deck.frame.moves();
  const bool external = kind.feels_external();
  const bool ballistic = boosted || kind.ballistic_until.has_value();
  deposits = kind.mobile && !kind.test;

  moving.settings = {.schema = ParticleSchema(kind, deck.grid.modes),
                     .kick_time = dt,
                     .drift_time = dt,
                     .transverse_unit = RadialGrid(deck.grid).particle_unit(),
                     .charge = kind.charge,
                     .mass = kind.mass,
                     .wall_row = deck.grid.nr,
                     .pusher = deck.numerics.pusher,
                     .feels_external = external,
                     .frame = deck.frame,
                     .recoils = kind.recoils,
                     .recoil = {deck.numerics.reaction, deck.units, dt},
                     .random = Random(deck.numerics.seed)};
  const bool works = moving.settings.schema.work_by_mode >= 0;
  // A beam is in few cells anyway, and has many columns to move.
  moving.before = those_needed({{kSort, !kind.precise()}, {kFindWatches, boosted}});
  moving.each_batch = those_needed({{kGather, true},
                                    {kNoteStart, boosted},
                                    {kExternalFields, external},
                                    {kHoldBack, ballistic},
                                    {kPush, true},
                                    {kAddWork, works},
                                    {kExternalWork, external && deposits},
                                    {kRecoil, kind.recoils},
                                    {kSteer, boosted && kind.is_beam()},
                                    {kNoteFinish, boosted},
                                    {kFindEnds, true},
                                    {kDeposit, deposits}});
  moving.after =
      those_needed({{kCountRadiated, kind.recoils}, {kRecordPassages, boosted}, {kHandOver, true}});

  resting.settings = moving.settings;
  if (boosted) {
    resting.before = {kFindWatches};
    resting.each_batch = {kNoteStart, kStream, kNoteFinish};
    resting.after = {kRecordPassages, kHandOver};
  }

  // A kick over -dt / 2 gives u - q E dt / 2 + q^2 (E x B) dt^2 / 8 for a particle at rest. Without
  // the last term, one that is born in a laser would have a wrong gamma - uz for good. Only a run
  // from a checkpoint that began without it goes on so.
  const bool second_order = deck.numerics.birth_order > 1;
  newborn.settings = moving.settings;
  newborn.settings.kick_time = -dt / 2;
  newborn.settings.drift_time = 0;
  newborn.settings.feels_external = external && second_order;
  newborn.each_batch = those_needed({{kGather, true},
                                     {kDropMagnetic, !second_order},
                                     {kExternalFields, external && second_order},
                                     {kHoldBack, ballistic},
                                     {kPush, true},
                                     {kAddWork, works},
                                     {kExternalWork, external && second_order && deposits}});
}

}  // namespace dualwake
