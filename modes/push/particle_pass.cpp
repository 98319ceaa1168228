#include "modes/push/particle_pass.hpp"

#include <numeric>

namespace dualwake {
namespace {

/// A kick over -dt / 2 gives u - q E dt / 2 + q^2 (E x B) dt^2 / 8 for a particle at rest. Without
/// the last term, one that is born in a laser would have a wrong gamma - uz for good.
template <class Real>
PushSettings<Real> half_step_back(PushSettings<Real> settings, int order) {
  settings.kick_time /= -2;
  settings.drift_time = 0;
  settings.deposits = false;
  settings.feels_b = order > 1;
  if (order == 1) settings.external = {};
  return settings;
}

/// Moves the particles from `first` on to the end of another array.
template <class Real>
void move_tail(ParticleArray<Real>& from, int first, ParticleArray<Real>& to, Bytes& records) {
  records.clear();
  for (int i = first; i < from.size(); ++i) from.pack_one(i, records);
  while (from.size() > first) from.remove(from.size() - 1);
  for (ByteReader reader(records); !reader.done();) to.unpack_one(reader);
}

}  // namespace

template <class Real>
ParticlePass<Real>::ParticlePass(const Deck& deck, double dt, double negligible_field,
                                 Domain<Real>& domain, Fields<Real>& fields,
                                 const Kernels<Real>& kernels)
    : deck_(deck),
      dt_(dt),
      negligible_(static_cast<Real>(negligible_field)),
      domain_(domain),
      fields_(fields),
      kernels_(kernels),
      current_(deck, dt, domain, fields.current),
      workers_(thread_count()) {
  if (deck.frame.moves()) streaming_ = std::make_unique<StreamingLayers>(deck, domain.layout(), dt);
  for (int index = 0; index < std::ssize(deck.species); ++index) {
    const Species& species = deck.species[index];
    auto& settings = settings_.emplace_back(
        PushSettings<Real>{.schema = domain.schema(index),
                           .kick_time = dt,
                           .drift_time = dt,
                           .transverse_unit = domain.layout().radial().particle_unit(),
                           .charge = species.charge,
                           .mass = species.mass,
                           .wall_row = deck.grid.nr,
                           .pusher = deck.numerics.pusher,
                           .deposits = !species.test,
                           .frame = deck.frame});
    if (species.feels_external()) {
      settings.external = [this](const auto& particles, int first, int count, auto& work) {
        workers_[thread_index()]->external.evaluate(particles, first, count, work);
      };
    }
    rewinds_.push_back(half_step_back(settings, deck.numerics.birth_order));
    if (species.ionizes()) ionizations_.emplace_back(deck, index, dt, streaming_layers());
    deposits_ = deposits_ || (species.mobile && !species.test);
  }
}

template <class Real>
std::int64_t ParticlePass<Real>::advance(std::int64_t step) {
  if (deck_.species.empty()) return 0;
  const auto tiles = domain_.tiles();
  if (deposits_) current_.begin();
  parallel_for(std::ssize(tiles), [&](int index) {
    advance_tile(tiles[index], worker_for(tiles[index], step));
    if (deposits_) current_.tile_done(index);
  });
  return std::transform_reduce(tiles.begin(), tiles.end(), std::int64_t{0}, std::plus<>(),
                               [](const Tile<Real>& tile) { return tile.pushed; });
}

template <class Real>
void ParticlePass<Real>::advance_tile(Tile<Real>& tile, Worker& worker) {
  Workspace<Real>& work = worker.work;
  tile.pushed = 0;
  tile.events.clear();
  for (Bytes& outbox : tile.outboxes) outbox.clear();

  bool deposited = false;
  const auto deposit_moves = [&] {
    if (work.deposit.moves.empty()) return;
    kernels_.deposit_moves(deck_.grid.nr, work);
    work.deposit.moves.clear();
    deposited = true;
  };
  ionize(tile, worker);
  deposit_moves();
  const bool untouched = streaming_ && !deposited && is_untouched(tile);
  for (int species = 0; species < std::ssize(settings_); ++species)
    deposited = advance_species(species, untouched, tile, worker) || deposited;
  leave_on_wall(tile, worker);
  deposit_moves();

  if (deposited) {
    current_.lend_buffer(tile);
    kernels_.collect_deposit(work, tile.current.data());
  }
  if (!streaming_) return;
  if (!untouched && deposits_) {
    if (!deposited) {
      current_.lend_buffer(tile);
      std::ranges::fill(tile.current, 0);
    }
    streaming_->add_current(worker.step, tile);
  }
  streaming_->advance(worker.step, tile);
}

template <class Real>
bool ParticlePass<Real>::advance_species(int species, bool untouched, Tile<Real>& tile,
                                         Worker& worker) const {
  Workspace<Real>& work = worker.work;
  ParticleArray<Real>& particles = tile.species[species];
  const bool mobile = deck_.species[species].mobile;
  const bool sorting = Sorter::is_due(worker.step, tile.box);
  if (sorting) particles.trim();
  if (particles.empty() || (!streaming_ && (!mobile || is_asleep(species, tile)))) return false;
  const bool pushed = mobile && !(untouched && settings_[species].deposits);
  if (sorting && pushed) worker.sorter.sort(kernels_, particles, work);

  worker.passages.begin(watches_, species, worker.step, tile);
  if (pushed) {
    push(species, settings_[species], particles, worker);
    tile.pushed += particles.size();
  } else {
    lab_drift(settings_[species].schema, particles, work);
  }
  worker.passages.end(settings_[species].schema, tile);
  for (auto i = work.departed.rbegin(); i != work.departed.rend(); ++i)
    send_away(deck_, domain_, species, *i, tile, worker.on_wall);
  return pushed && settings_[species].deposits;
}

template <class Real>
void ParticlePass<Real>::lab_drift(const ParticleSchema& schema, ParticleArray<Real>& particles,
                                   Workspace<Real>& work) const {
  Real* z = particles.column(ParticleSchema::kZ);
  const int count = particles.size();
  const auto step = static_cast<Real>(streaming_->lab_drift());
  const auto back = static_cast<Real>(-work.box.half_width());
  for (int i = 0; i < count; ++i) z[i] -= step;
  for (int i = 0; schema.precise && i < count; ++i) particles.wide(ParticleSchema::kZ)[i] -= step;
  work.departed.clear();
  for (int i = 0; i < count; ++i) {
    if (z[i] < back) work.departed.push_back(i);
  }
}

template <class Real>
void ParticlePass<Real>::leave_on_wall(Tile<Real>& tile, Worker& worker) const {
  for (const auto& [place, charge] : worker.on_wall) {
    // The sheets have yet to make this step, and will carry the charge for that part of its way.
    const StreamingLayers::Place sheet =
        streaming_->nearest(place[2] + streaming_->lab_drift(), worker.step);
    streaming_->add(sheet, place, charge, tile.box, tile.background);
    StreamingLayers::carry(place, sheet.z, charge, worker.work.deposit.moves);
  }
  worker.on_wall.clear();
}

template <class Real>
bool ParticlePass<Real>::is_at_rest(int species, const ParticleArray<Real>& particles,
                                    int count) const {
  if (!deck_.species[species].plasma || deck_.species[species].feels_external()) return count == 0;
  const ParticleSchema& schema = settings_[species].schema;
  Vector3 rest = deck_.frame.momentum_from_lab({});
  if (!schema.precise) rest[2] = static_cast<Real>(rest[2]);
  int still = 0;
  while (still < count && momentum_of(schema, particles, still) == rest) ++still;
  return still == count;
}

template <class Real>
bool ParticlePass<Real>::is_calm(const TileBox& box) const {
  const Slab<Real>& e = fields_.e;
  const Range cells = box.cells.widened(kCentredReach);
  const int first_lane =
      std::min(kGhostRows + box.first_row - kGatherMargin, e.stride() - kNodeRows);
  for (int harmonic = 0; harmonic < e.harmonics(); ++harmonic) {
    if (!kernels_.all_below(e.slice(harmonic, cells.begin) + first_lane, e.stride(), cells.size(),
                            kNodeRows, negligible_))
      return false;
  }
  return true;
}

template <class Real>
bool ParticlePass<Real>::is_asleep(int species, const Tile<Real>& tile) const {
  const ParticleArray<Real>& particles = tile.species[species];
  return is_at_rest(species, particles, 1) && is_calm(tile.box) &&
         is_at_rest(species, particles, particles.size());
}

template <class Real>
bool ParticlePass<Real>::is_untouched(const Tile<Real>& tile) const {
  if (!is_calm(tile.box)) return false;
  for (int species = 0; species < std::ssize(deck_.species); ++species) {
    const ParticleArray<Real>& particles = tile.species[species];
    if (settings_[species].deposits && deck_.species[species].mobile &&
        !is_at_rest(species, particles, particles.size()))
      return false;
  }
  return true;
}

template <class Real>
auto ParticlePass<Real>::worker_for(const Tile<Real>& tile, std::int64_t step) -> Worker& {
  auto& worker = workers_[thread_index()];
  if (!worker) worker = std::make_unique<Worker>(deck_, fields_.harmonics, dt_);
  worker->step = step;
  worker->work.box = tile.box;
  worker->staged = false;
  return *worker;
}

template <class Real>
void ParticlePass<Real>::stage(Worker& worker) const {
  if (!std::exchange(worker.staged, true)) kernels_.stage_fields(fields_, worker.work);
}

template <class Real>
void ParticlePass<Real>::push(int species, const PushSettings<Real>& settings,
                              ParticleArray<Real>& particles, Worker& worker) const {
  stage(worker);
  worker.work.departed.clear();
  worker.external.begin(deck_.species[species], settings.schema,
                        static_cast<double>(worker.step) * dt_, settings.kick_time);
  if (BallisticFlight& restraint = worker.restraints[species];
      restraint.reaches(worker.work.box, worker.step)) {
    PushSettings<Real> held = settings;
    held.before_push = [&](const auto& batch, int first, int count, auto& work) {
      restraint.weaken(batch, first, count, worker.step, settings.kick_time, work);
    };
    held.after_push = [&](auto& batch, int first, int count, auto& /*work*/) {
      restraint.steer(batch, first, count, settings.drift_time);
    };
    kernels_.advance(held, particles, worker.work);
  } else {
    kernels_.advance(settings, particles, worker.work);
  }
  worker.external.settle(particles, worker.work);
}

template <class Real>
void ParticlePass<Real>::ionize(Tile<Real>& tile, Worker& worker) const {
  Workspace<Real>& work = worker.work;
  std::optional<Real> bound;
  tile.ions_examined = 0;
  for (const auto& ionization : ionizations_) {
    const ParticleArray<Real>& ions = tile.species[ionization.species()];
    if (ions.empty()) continue;
    if (!bound) bound = kernels_.bound_field(fields_, work);
    tile.ions_examined += ionization.find_exposed(kernels_, *bound, ions, work);
    if (work.ions.exposed.empty()) continue;
    stage(worker);
    worker.counts.clear();
    for (const auto& particles : tile.species) worker.counts.push_back(particles.size());
    ionization.ionize(kernels_, worker.step, tile, work);
    for (int species = 0; species < std::ssize(tile.species); ++species)
      rewind(species, worker.counts[species], tile, worker);
  }
}

template <class Real>
void ParticlePass<Real>::rewind(int species, int first, Tile<Real>& tile, Worker& worker) const {
  ParticleArray<Real>& particles = tile.species[species];
  if (first >= particles.size() || !deck_.species[species].mobile) return;
  if (first == 0) {
    push(species, rewinds_[species], particles, worker);
    return;
  }
  // The kernel takes whole arrays.
  move_tail(particles, first, worker.newborn[species], worker.records);
  push(species, rewinds_[species], worker.newborn[species], worker);
  move_tail(worker.newborn[species], 0, particles, worker.records);
}

template <class Real>
void ParticlePass<Real>::admit(Range columns, std::int64_t step,
                               const std::function<void()>& load) {
  columns = columns.overlap(domain_.columns());
  const int per_column = domain_.layout().tiles_per_column();
  const auto tile_at = [&](int index) -> Tile<Real>& {
    return domain_.column(columns.begin + index / per_column)[index % per_column];
  };
  std::vector<std::vector<int>> counts(columns.size() * per_column);
  for (int index = 0; index < std::ssize(counts); ++index) {
    for (const auto& particles : tile_at(index).species) counts[index].push_back(particles.size());
  }
  load();
  if (deck_.numerics.birth_order == 1 || deck_.species.empty()) return;
  parallel_for(std::ssize(counts), [&](int index) {
    Worker& worker = worker_for(tile_at(index), step);
    for (int species = 0; species < std::ssize(deck_.species); ++species)
      rewind(species, counts[index][species], tile_at(index), worker);
  });
}

template <class Real>
ExactSum ParticlePass<Real>::external_work() const {
  ExactSum total;
  for (const auto& worker : workers_) {
    if (worker) total += worker->external.work();
  }
  return total;
}

template class ParticlePass<float>;
template class ParticlePass<double>;

}  // namespace dualwake
