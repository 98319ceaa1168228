#include "modes/push/stage_runner.hpp"

#include <numeric>

#include "modes/deposit/streaming_layers.hpp"

namespace dualwake {

template <class Real>
StageRunner<Real>::StageRunner(const Deck& deck, double dt, const Domain<Real>& domain,
                               const Fields<Real>& fields, const Kernels<Real>& kernels,
                               const std::vector<Watch>& watches)
    : scratch(deck.numerics, fields.harmonics, deck.grid.rows),
      deck_(deck),
      dt_(dt),
      domain_(domain),
      fields_(fields),
      kernels_(kernels),
      watches_(watches),
      departures_(deck, domain),
      external_(deck),
      passages_(deck, dt, kernels) {
  scratch.ions.frame = deck.frame;
  for (int species = 0; species < std::ssize(deck.species); ++species) {
    flights_.emplace_back(deck, species, dt);
    tails_.emplace_back(domain.schema(species));
  }
}

template <class Real>
void StageRunner<Real>::go_to(Tile<Real>& tile, std::int64_t step, std::int64_t pass) {
  has_fields_ &= pass == pass_ && tile.box == scratch.box;
  tile_ = &tile;
  scratch.step = step;
  pass_ = pass;
  scratch.box = tile.box;
}

template <class Real>
void StageRunner<Real>::centre_fields() {
  if (!std::exchange(has_fields_, true)) kernels_.centre_fields(fields_, scratch);
}

template <class Real>
void StageRunner<Real>::run(const StageList& stages, int species) {
  ParticleArray<Real>& particles = tile_->species[species];
  particles.truncate(run_on({particles, 0, particles.size()}, stages, species));
}

template <class Real>
void StageRunner<Real>::run_from(int first, const StageList& stages, int species) {
  ParticleArray<Real>& particles = tile_->species[species];
  if (first >= particles.size()) return;
  if (first == 0) return run(stages, species);
  // A batch must start on a whole vector.
  ParticleArray<Real>& tail = tails_[species];
  tail.truncate(0);
  tail.add_from(particles, first, particles.size() - first);
  particles.truncate(first);
  particles.add_from(tail, 0, run_on({tail, 0, tail.size()}, stages, species));
}

template <class Real>
int StageRunner<Real>::run_on(const ParticleBatch<Real>& range, const StageList& stages,
                              int species) {
  const auto run_stages = [&](const std::vector<Stage>& list, const ParticleBatch<Real>& batch) {
    for (const Stage stage : list) run_stage(stage, stages.settings, species, batch);
  };
  scratch.departed.clear();
  run_stages(stages.before, range);
  for (int done = 0; done < range.count && !stages.each_batch.empty(); done += kBatch) {
    run_stages(stages.each_batch,
               {range.particles, range.first + done, std::min(kBatch, range.count - done)});
  }
  run_stages(stages.after, range);
  return range.count - static_cast<int>(scratch.departed.size());
}

template <class Real>
void StageRunner<Real>::run_stage(Stage stage, const PushSettings& settings, int species,
                                  const ParticleBatch<Real>& batch) {
  switch (stage) {
    case Stage::kSort:
      if (Sorter::is_due(scratch.step, tile_->box)) sorter_.sort(kernels_, batch, scratch);
      return;
    case Stage::kFindWatches:
      return passages_.begin(watches_, species, scratch.step, tile_->box);
    case Stage::kNoteStart:
      return passages_.note_start(batch);
    case Stage::kStream:
      return stream(settings.schema, batch);
    case Stage::kGather:
      centre_fields();
      return kernels_.gather(settings, batch, scratch);
    case Stage::kDropMagnetic:
      return scratch.gather.drop_magnetic(scratch.harmonics);
    case Stage::kExternalFields:
      return external_.evaluate(static_cast<double>(scratch.step) * dt_, settings, batch, scratch);
    case Stage::kHoldBack:
      return flights_[species].hold_back(scratch.step, settings, batch, scratch);
    case Stage::kPush:
      return kernels_.push(settings, batch, scratch);
    case Stage::kAddWork:
      return kernels_.add_work(settings, batch, scratch);
    case Stage::kExternalWork:
      external_work +=
          settings.mass *
          std::inner_product(scratch.external_gain.begin(),
                             scratch.external_gain.begin() + batch.count,
                             batch.particles.column(ParticleSchema::kWeight) + batch.first, 0.0);
      return;
    case Stage::kRecoil:
      kernels_.recoil(settings, batch, scratch);
      return note_recoils(batch);
    case Stage::kCountRadiated:
      return radiated_.move_to(*tile_, species, deck_.frame);
    case Stage::kSteer:
      return flights_[species].steer(settings, batch);
    case Stage::kNoteFinish:
      return passages_.note_finish(batch);
    case Stage::kFindEnds:
      return kernels_.find_ends(settings, batch, scratch);
    case Stage::kDeposit:
      return kernels_.deposit(batch.count, scratch);
    case Stage::kRecordPassages:
      return passages_.end(*tile_);
    case Stage::kHandOver:
      return departures_.send_away(scratch.departed, species, batch, *tile_);
  }
}

template <class Real>
void StageRunner<Real>::note_recoils(const ParticleBatch<Real>& batch) {
  const Real* z = batch.particles.column(ParticleSchema::kZ) + batch.first;
  const Real* weights = batch.particles.column(ParticleSchema::kWeight) + batch.first;
  const auto& [work, chi] = scratch.recoils;
  const auto energy = [&, &of = work](int i) { return -1.0 * weights[i] * of[i]; };
  double sum = 0;
  Real largest = 0;
  for (int i = 0; i < batch.count; ++i) {
    sum += energy(i);
    largest = std::max(largest, chi[i]);
  }
  largest_chi = std::max<double>(largest_chi, largest);
  if (!deck_.frame.moves()) return radiated_.add(scratch.box, 0, sum);
  for (int i = 0; i < batch.count; ++i) radiated_.add(scratch.box, z[i], energy(i));
}

template <class Real>
void StageRunner<Real>::stream(const ParticleSchema& schema, const ParticleBatch<Real>& range) {
  Real* z = range.particles.column(ParticleSchema::kZ);
  double* precise = schema.precise ? range.particles.wide(ParticleSchema::kZ) : nullptr;
  const int end = range.first + range.count;
  const auto drift = static_cast<Real>(lab_drift_per_step(dt_, deck_.frame));
  const auto back = static_cast<Real>(-scratch.box.half_width());
  int leaving = 0;
  for (int i = range.first; i < end; ++i) leaving += (z[i] -= drift) < back ? 1 : 0;
  for (int i = range.first; precise != nullptr && i < end; ++i) precise[i] -= drift;
  for (int i = range.first; i < end && leaving > 0; ++i) {
    if (z[i] < back) scratch.departed.push_back({i, -1, 0});
  }
}

template class StageRunner<float>;
template class StageRunner<double>;

}  // namespace dualwake
