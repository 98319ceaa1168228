#include "modes/particles/particle_pass.hpp"

#include <numeric>

#include "core/grid/sum_tiles.hpp"
#include "modes/particles/departure.hpp"

namespace dualwake {

template <class Real>
ParticlePass<Real>::ParticlePass(const Deck& deck, double dt, Domain<Real>& domain,
                                 Fields<Real>& fields, const Kernels<Real>& kernels)
    : deck_(deck),
      dt_(dt),
      domain_(domain),
      fields_(fields),
      kernels_(kernels),
      densities_(deck, domain.layout(), dt),
      workers_(omp_get_max_threads()) {
  for (int index = 0; index < std::ssize(deck.species); ++index) {
    const Species& species = deck.species[index];
    auto& settings =
        settings_.emplace_back(PushSettings<Real>{domain.schema(index),
                                                  dt,
                                                  domain.layout().radial().particle_unit(),
                                                  species.charge,
                                                  species.mass,
                                                  deck.grid.nr,
                                                  deck.numerics.pusher,
                                                  !species.test,
                                                  {}});
    if (species.feels_external) {
      settings.external = [this](const auto& particles, int first, int count, auto& work) {
        workers_[omp_get_thread_num()]->external.evaluate(particles, first, count, work);
      };
    }
    if (species.ionizes()) ionizations_.emplace_back(deck, index, dt);
    deposits_ = deposits_ || (species.mobile && !species.test);
  }
}

template <class Real>
std::int64_t ParticlePass<Real>::advance(std::int64_t step) {
  if (deck_.species.empty()) return 0;
  const auto tiles = domain_.tiles();
  parallel_for(std::ssize(tiles), [&](int index) {
    auto& worker = workers_[omp_get_thread_num()];
    if (!worker) worker = std::make_unique<Worker>(deck_, fields_.planes);
    advance_tile(step, tiles[index], *worker);
  });
  return std::transform_reduce(tiles.begin(), tiles.end(), std::int64_t{0}, std::plus<>(),
                               [](const Tile<Real>& tile) { return tile.pushed; });
}

template <class Real>
void ParticlePass<Real>::advance_tile(std::int64_t step, Tile<Real>& tile, Worker& worker) const {
  Workspace<Real>& work = worker.work;
  work.box = tile.box;
  tile.pushed = 0;
  for (Bytes& outbox : tile.outboxes) outbox.clear();

  bool staged = ionize(step, tile, work);
  bool deposited = !work.deposit.moves.empty();
  if (deposited) kernels_.deposit_moves(deck_.grid.nr, work);
  work.deposit.moves.clear();

  const bool sorting = Sorter::is_due(step, tile.box);
  for (int species = 0; species < std::ssize(settings_); ++species) {
    ParticleArray<Real>& particles = tile.species[species];
    if (sorting) particles.trim();
    if (particles.empty() || !deck_.species[species].mobile) continue;
    if (sorting) worker.sorter.sort(kernels_, particles, work);
    if (!std::exchange(staged, true)) kernels_.stage_fields(fields_, work);
    work.departed.clear();
    worker.external.begin(deck_.species[species], settings_[species].schema, dt_);
    kernels_.advance(settings_[species], particles, work);
    worker.external.settle(particles, work);
    tile.pushed += particles.size();
    deposited = deposited || settings_[species].deposits;
    for (auto i = work.departed.rbegin(); i != work.departed.rend(); ++i)
      send_away(deck_, domain_, species, *i, tile);
  }

  if (deposited) {
    // The last slice is written in whole vectors.
    tile.current.resize(fields_.planes.of_vector() * tile.box.deposit_size() + kMaxLanes);
    kernels_.collect_deposit(work, tile.current.data());
  } else {
    tile.current = AlignedVector<Real>();
  }
}

template <class Real>
bool ParticlePass<Real>::ionize(std::int64_t step, Tile<Real>& tile, Workspace<Real>& work) const {
  bool staged = false;
  std::optional<Real> bound;
  tile.ions_examined = 0;
  for (const auto& ionization : ionizations_) {
    const ParticleArray<Real>& ions = tile.species[ionization.species()];
    if (ions.empty()) continue;
    if (!bound) bound = kernels_.bound_field(fields_, work);
    tile.ions_examined += ionization.find_exposed(kernels_, *bound, ions, work);
    if (work.ions.exposed.empty()) continue;
    if (!std::exchange(staged, true)) kernels_.stage_fields(fields_, work);
    ionization.ionize(kernels_, static_cast<double>(step) * dt_, tile, work);
  }
  return staged;
}

template <class Real>
ExactSum ParticlePass<Real>::external_work() const {
  ExactSum total;
  for (const auto& worker : workers_) {
    if (worker) total += worker->external.work();
  }
  return total;
}

template <class Real>
void ParticlePass<Real>::sum_current() {
  if (fields_.current.cells() != domain_.cells()) fields_.current.reshape(domain_.cells());
  sum_tiles(
      domain_, fields_.current,
      [&](int tile) { return std::span<const Real>(domain_.tiles()[tile].current); },
      [&](Range cells) { densities_.finish_current(fields_.current, cells); });
}

template class ParticlePass<float>;
template class ParticlePass<double>;

}  // namespace dualwake
