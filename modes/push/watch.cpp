#include "modes/push/watch.hpp"

#include <algorithm>
#include <bit>

#include "core/grid/tile_particles.hpp"
#include "modes/physics/scalar.hpp"

namespace dualwake {

template <class Real>
void PassageRecorder<Real>::begin(const std::vector<Watch>& watches, int species, std::int64_t step,
                                  const TileBox& box) {
  step_ = step;
  box_ = box;
  found_.species = species;
  std::tie(found_.since, found_.until) = passable_times(deck_.frame, dt_, step, box);
  watching_.clear();
  for (const Watch& watch : watches) {
    if (watch.species != species) continue;
    const std::span<const double> times(std::ranges::upper_bound(watch.times, found_.since),
                                        std::ranges::upper_bound(watch.times, found_.until));
    if (!times.empty()) watching_.push_back({&watch, times});
  }
}

/// The end of one passage and the start of the next come from the same numbers, so that no time is
/// passed twice or never.
template <class Real>
void PassageRecorder<Real>::read_ends(const ParticleBatch<Real>& batch, int steps,
                                      PushEnds& ends) const {
  const ParticleSchema& schema = schemas_[found_.species];
  const auto read = [&](int wide_column, int column, std::array<double, kBatch>& values) {
    if (schema.precise) {
      std::copy_n(batch.particles.wide(wide_column) + batch.first, batch.count, values.begin());
    } else {
      std::copy_n(batch.particles.column(column) + batch.first, batch.count, values.begin());
    }
  };
  read(ParticleSchema::kZ, ParticleSchema::kZ, ends.z);
  for (int c = 0; c < 3; ++c) {
    if (deck_.species[found_.species].mobile) {
      read(ParticleSchema::kWideMomentum + c, schema.momentum + c, ends.u[c]);
    } else {
      ends.u[c].fill(deck_.frame.momentum_from_lab({})[c]);
    }
  }
  kernels_.find_lab_instants(deck_.frame, (static_cast<double>(step_ + steps) - 0.5) * dt_, dt_ / 2,
                             static_cast<double>(box_.origin()), batch.count, ends);
}

template <class Real>
void PassageRecorder<Real>::note_start(const ParticleBatch<Real>& batch) {
  if (watching_.empty()) return;
  read_ends(batch, 0, start_);
  for (int i = 0; i < batch.count; i += 8)
    __builtin_prefetch(batch.particles.ids() + batch.first + i);
  const Species& species = deck_.species[found_.species];
  const ParticleSchema& schema = schemas_[found_.species];
  const bool has_more = species.work && (species.feels_external() || species.recoils);
  works_before_.resize((has_more ? schema.birth : schema.pushed_wide_columns()) -
                       schema.first_extra());
  int column = schema.first_extra();
  for (auto& works : works_before_)
    std::copy_n(batch.particles.wide(column++) + batch.first, batch.count, works.begin());
}

template <class Real>
std::uint64_t PassageRecorder<Real>::wanted_by(const Watching& watching,
                                               const ParticleBatch<Real>& batch) {
  const Watch& watch = *watching.watch;
  // Few have one of the ids, so their times are looked at one by one.
  const Passing passing =
      kernels_.find_passing(start_, finish_, batch.count, watch.least_gamma(),
                            watching.times.first(watch.ids ? 0 : watching.times.size()));
  if (watch.notes_slower && passing.fastest_slow > 0)
    found_.fastest_unwatched = std::max({found_.fastest_unwatched, passing.fastest_slow - 1, 0.0});
  if (!watch.ids) return passing.fast_and_passing;

  const TrackedIds& tracked = *watch.ids;
  const std::uint64_t* ids = batch.particles.ids() + batch.first;
  std::uint64_t wanted = 0;
  for (int i = 0, count = batch.count; i < count; ++i) {
    if (!tracked.takes(ids[i], (passing.fast >> i & 1U) != 0)) continue;
    const auto next = std::ranges::upper_bound(watching.times, start_.lab_time[i]);
    if (next != watching.times.end() && *next <= finish_.lab_time[i])
      wanted |= std::uint64_t{1} << i;
  }
  return wanted;
}

template <class Real>
void PassageRecorder<Real>::note_finish(const ParticleBatch<Real>& batch) {
  if (watching_.empty()) return;
  read_ends(batch, 1, finish_);
  std::uint64_t wanted = 0;
  for (const Watching& watching : watching_) wanted |= wanted_by(watching, batch);

  const ParticleSchema& schema = schemas_[found_.species];
  const int extras = schema.wide_columns - schema.first_extra();
  std::size_t next = found_.attributes.size();
  found_.attributes.resize(next + std::size_t{2} * extras * std::popcount(wanted));
  for (; wanted != 0; wanted &= wanted - 1, next += 2 * extras) {
    const int i = std::countr_zero(wanted);
    found_.records.push_back(passage_of(batch, i));
    for (int k = 0; k < extras; ++k) {
      const double after = batch.particles.wide(schema.first_extra() + k)[batch.first + i];
      found_.attributes[next + k] = k < std::ssize(works_before_) ? works_before_[k][i] : after;
      found_.attributes[next + extras + k] = after;
    }
  }
}

template <class Real>
void PassageRecorder<Real>::end(Tile<Real>& tile) {
  // The records of all tiles exist at once, so they get a copy without spare room.
  if (!found_.records.empty() || found_.fastest_unwatched >= 0) tile.passages.push_back(found_);
  found_.records.clear();
  found_.attributes.clear();
  found_.fastest_unwatched = -1;
}

template <class Real>
Passage PassageRecorder<Real>::passage_of(const ParticleBatch<Real>& batch, int i) const {
  const Frame& frame = deck_.frame;
  const ParticleSchema& schema = schemas_[found_.species];
  const ParticleArray<Real>& after = batch.particles;
  const int own = batch.first + i;
  Passage passage{.id = after.ids()[own],
                  .weight = frame.weight_to_lab(after.column(ParticleSchema::kWeight)[own]),
                  .charge = charge_of(deck_.species[found_.species], schema, after, own),
                  .since = start_.lab_time[i],
                  .before = {},
                  .after = {.time = finish_.lab_time[i]}};
  // Half a step of the frame, as the laboratory sees it.
  const auto half_drift = [&](const PushEnds& ends, Vector3& lab_u) {
    const Vector3 u{ends.u[0][i], ends.u[1][i], ends.u[2][i]};
    const double proper_time = frame.doppler() * dt_ / 2 / gamma_of(u);
    lab_u = frame.momentum_to_lab(u);
    return std::pair(physics::scaled(proper_time, lab_u), proper_time * ends.lab_gamma[i]);
  };
  const auto [way_after, time_after] = half_drift(finish_, passage.after.momentum);
  const auto [way_before, time_before] = half_drift(start_, passage.before.momentum);
  // Going back from the new place also mends the step in which a ballistic flight ends.
  Vector3 position = from_tile(schema.precise ? wide_vector(after, 0, own) : grid_place(after, own),
                               box_, deck_.grid.dr * frame.doppler());
  position[2] = frame.to_lab({static_cast<double>(step_ + 1) * dt_, position[2]}).z;
  passage.after.position = physics::scaled_plus(-1.0, way_after, position);
  passage.kick_position = physics::scaled_plus(-1.0, way_after, passage.after.position);
  passage.before.position = physics::scaled_plus(-1.0, way_before, passage.kick_position);
  passage.kick_time = passage.after.time - time_after;
  passage.before.time = passage.kick_time - time_before;
  return passage;
}

template class PassageRecorder<float>;
template class PassageRecorder<double>;

}  // namespace dualwake
