#include "modes/push/particle_pass.hpp"

#include <numeric>

namespace dualwake {

template <class Real>
ParticlePass<Real>::ParticlePass(const Deck& deck, double dt, double negligible_field,
                                 Domain<Real>& domain, Fields<Real>& fields,
                                 const Kernels<Real>& kernels)
    : deck_(deck),
      dt_(dt),
      domain_(domain),
      fields_(fields),
      kernels_(kernels),
      resting_(deck, negligible_field, fields, kernels),
      current_(deck, dt, domain, fields.current),
      runners_(thread_count()) {
  if (deck.frame.moves()) streaming_ = std::make_unique<StreamingLayers>(deck, domain.layout(), dt);
  for (int species = 0; species < std::ssize(deck.species); ++species) {
    deposits_ |= passes_.emplace_back(deck, species, dt).deposits;
    if (deck.species[species].ionizes())
      ionizations_.emplace_back(deck, species, dt, streaming_layers());
  }
}

template <class Real>
std::int64_t ParticlePass<Real>::advance(std::int64_t step) {
  if (deck_.species.empty()) return 0;
  const auto tiles = domain_.tiles();
  if (deposits_) current_.begin();
  parallel_for(std::ssize(tiles), [&](int index) {
    advance_tile(index, step);
    if (deposits_) current_.tile_done(index);
  });
  return std::transform_reduce(tiles.begin(), tiles.end(), std::int64_t{0}, std::plus<>(),
                               [](const Tile<Real>& tile) { return tile.pushed; });
}

template <class Real>
void ParticlePass<Real>::advance_tile(int index, std::int64_t step) {
  Tile<Real>& tile = domain_.tiles()[index];
  StageRunner<Real>& runner = runner_at(tile, step);
  tile.pushed = 0;
  tile.events.clear();
  for (Bytes& outbox : tile.outboxes) outbox.clear();

  ionize(tile, step, runner);
  bool deposited = deposit_moves(runner.scratch);

  const bool untouched = streaming_ && !deposited && resting_.is_untouched(tile);
  for (int species = 0; species < std::ssize(passes_); ++species) {
    const SpeciesPass& pass = passes_[species];
    ParticleArray<Real>& particles = tile.species[species];
    if (Sorter::is_due(step, tile.box)) particles.trim();
    if (particles.empty()) continue;
    const bool rests =
        !deck_.species[species].mobile ||
        (streaming_ ? untouched && pass.deposits : resting_.is_untouched(species, tile));
    tile.pushed += rests ? 0 : particles.size();
    deposited |= !rests && pass.deposits;
    runner.run(rests ? pass.resting : pass.moving, species);
  }

  for (const auto& [place, charge] : std::exchange(runner.on_wall, {}))
    streaming_->take_from_wall(place, charge, step, tile, runner.scratch.deposit.moves);
  deposited |= deposit_moves(runner.scratch);

  // The tile's current is that of its particles, and in a boosted frame of the streaming layers.
  const bool streams = streaming_ && !untouched && deposits_;
  if (deposited || streams) current_.lend_buffer(index);
  if (deposited) {
    kernels_.collect_deposit(runner.scratch, tile.current.data());
  } else if (streams) {
    std::ranges::fill(tile.current, 0);
  }
  if (streams) streaming_->add_current(step, tile);
  if (streaming_) streaming_->advance(step, tile);
}

template <class Real>
bool ParticlePass<Real>::deposit_moves(Workspace<Real>& scratch) const {
  if (scratch.deposit.moves.empty()) return false;
  kernels_.deposit_moves(deck_.grid.nr, scratch);
  scratch.deposit.moves.clear();
  return true;
}

template <class Real>
void ParticlePass<Real>::ionize(Tile<Real>& tile, std::int64_t step,
                                StageRunner<Real>& runner) const {
  Workspace<Real>& scratch = runner.scratch;
  std::optional<Real> bound;
  tile.ions_examined = 0;
  for (const auto& ionization : ionizations_) {
    const ParticleArray<Real>& ions = tile.species[ionization.species()];
    if (ions.empty()) continue;
    if (!bound) bound = kernels_.bound_field(fields_, scratch);
    tile.ions_examined += ionization.find_exposed(kernels_, *bound, ions, scratch);
    if (scratch.ions.exposed.empty()) continue;
    runner.centre_fields();
    const Counts counts(tile);
    ionization.ionize(kernels_, step, tile, scratch);
    start_newborn(counts, runner);
  }
}

template <class Real>
ParticlePass<Real>::Counts::Counts(Tile<Real>& counted)
    : tile(&counted), before(counted.species.size()) {
  std::ranges::transform(counted.species, before.begin(), &ParticleArray<Real>::size);
}

template <class Real>
void ParticlePass<Real>::start_newborn(const Counts& counts, StageRunner<Real>& runner) const {
  for (int species = 0; species < std::ssize(passes_); ++species) {
    if (deck_.species[species].mobile)
      runner.run_from(counts.before[species], passes_[species].newborn, species);
  }
}

template <class Real>
void ParticlePass<Real>::expect_new_particles(Range columns) {
  columns = columns.overlap(domain_.columns());
  before_loading_.clear();
  for (std::int64_t column = columns.begin; column < columns.end; ++column) {
    for (Tile<Real>& tile : domain_.column(column)) before_loading_.emplace_back(tile);
  }
}

template <class Real>
void ParticlePass<Real>::start_new_particles(std::int64_t step) {
  if (deck_.numerics.birth_order == 1 || deck_.species.empty()) return;
  parallel_for(std::ssize(before_loading_), [&](int index) {
    start_newborn(before_loading_[index], runner_at(*before_loading_[index].tile, step));
  });
}

template <class Real>
StageRunner<Real>& ParticlePass<Real>::runner_at(Tile<Real>& tile, std::int64_t step) {
  auto& runner = runners_[thread_index()];
  if (!runner)
    runner = std::make_unique<StageRunner<Real>>(deck_, dt_, domain_, fields_, kernels_, watches_);
  runner->go_to(tile, step);
  return *runner;
}

template <class Real>
ExactSum ParticlePass<Real>::external_work() const {
  ExactSum total;
  for (const auto& runner : runners_) {
    if (runner) total += runner->external_work;
  }
  return total;
}

template class ParticlePass<float>;
template class ParticlePass<double>;

}  // namespace dualwake
