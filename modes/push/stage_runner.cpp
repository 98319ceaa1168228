#include "modes/push/stage_runner.hpp"

#include "modes/deposit/streaming_layers.hpp"

namespace dualwake {
namespace {

/// Moves the particles from `first` on to the end of another array.
template <class Real>
void move_tail(ParticleArray<Real>& from, int first, ParticleArray<Real>& to, Bytes& packed) {
  packed.clear();
  for (int i = first; i < from.size(); ++i) from.pack_one(i, packed);
  while (from.size() > first) from.remove(from.size() - 1);
  for (ByteReader reader(packed); !reader.done();) to.unpack_one(reader);
}

}  // namespace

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
      external_(deck),
      passages_(deck, dt) {
  scratch.ions.frame = deck.frame;
  for (int species = 0; species < std::ssize(deck.species); ++species) {
    flights_.emplace_back(deck, species, dt);
    tails_.emplace_back(domain.schema(species));
  }
}

template <class Real>
void StageRunner<Real>::go_to(Tile<Real>& tile, std::int64_t step) {
  tile_ = &tile;
  step_ = step;
  scratch.box = tile.box;
  has_fields_ = false;
}

template <class Real>
void StageRunner<Real>::centre_fields() {
  if (!std::exchange(has_fields_, true)) kernels_.centre_fields(fields_, scratch);
}

template <class Real>
void StageRunner<Real>::run(const StageList& stages, int species) {
  run_on(tile_->species[species], stages, species);
}

template <class Real>
void StageRunner<Real>::run_from(int first, const StageList& stages, int species) {
  ParticleArray<Real>& particles = tile_->species[species];
  if (first >= particles.size()) return;
  if (first == 0) return run(stages, species);
  // A batch must start on a whole vector.
  move_tail(particles, first, tails_[species], packed_);
  run_on(tails_[species], stages, species);
  move_tail(tails_[species], 0, particles, packed_);
}

template <class Real>
void StageRunner<Real>::run_on(ParticleArray<Real>& particles, const StageList& stages,
                               int species) {
  const int count = particles.size();
  const auto run_stages = [&](const std::vector<Stage>& list, const ParticleBatch<Real>& batch) {
    for (const Stage stage : list) run_stage(stage, stages.settings, species, batch);
  };
  scratch.departed.clear();
  run_stages(stages.before, {particles, 0, count});
  for (int first = 0; first < count && !stages.each_batch.empty(); first += kBatch)
    run_stages(stages.each_batch, {particles, first, std::min(kBatch, count - first)});
  run_stages(stages.after, {particles, 0, count});
}

template <class Real>
void StageRunner<Real>::run_stage(Stage stage, const PushSettings& settings, int species,
                                  const ParticleBatch<Real>& batch) {
  switch (stage) {
    case Stage::kSort:
      if (Sorter::is_due(step_, tile_->box)) sorter_.sort(kernels_, batch.particles, scratch);
      return;
    case Stage::kNoteStart:
      return passages_.begin(watches_, species, step_, *tile_);
    case Stage::kStream:
      return stream(settings.schema, batch.particles);
    case Stage::kGather:
      centre_fields();
      return kernels_.gather(settings, batch, scratch);
    case Stage::kDropMagnetic:
      return scratch.gather.drop_magnetic(scratch.harmonics);
    case Stage::kExternalFields:
      return external_.evaluate(static_cast<double>(step_) * dt_, settings, batch, scratch);
    case Stage::kHoldBack:
      return flights_[species].hold_back(step_, settings, batch, scratch);
    case Stage::kPush:
      return kernels_.push(settings, batch, scratch);
    case Stage::kAddWork:
      return kernels_.add_work(settings, batch, scratch);
    case Stage::kExternalWork:
      external_work += external_.work(settings, batch, scratch);
      return;
    case Stage::kSteer:
      return flights_[species].steer(settings, batch);
    case Stage::kFindEnds:
      return kernels_.find_ends(settings, batch, scratch);
    case Stage::kDeposit:
      return kernels_.deposit(batch.count, scratch);
    case Stage::kRecordPassages:
      return passages_.end(settings.schema, *tile_);
    case Stage::kHandOver:
      for (auto i = scratch.departed.rbegin(); i != scratch.departed.rend(); ++i)
        send_away(deck_, domain_, species, *i, *tile_, on_wall);
      return;
  }
}

template <class Real>
void StageRunner<Real>::stream(const ParticleSchema& schema, ParticleArray<Real>& particles) {
  Real* z = particles.column(ParticleSchema::kZ);
  const int count = particles.size();
  const auto drift = static_cast<Real>(lab_drift_per_step(dt_, deck_.frame));
  const auto back = static_cast<Real>(-scratch.box.half_width());
  for (int i = 0; i < count; ++i) z[i] -= drift;
  for (int i = 0; schema.precise && i < count; ++i) particles.wide(ParticleSchema::kZ)[i] -= drift;
  for (int i = 0; i < count; ++i) {
    if (z[i] < back) scratch.departed.push_back(i);
  }
}

template class StageRunner<float>;
template class StageRunner<double>;

}  // namespace dualwake
