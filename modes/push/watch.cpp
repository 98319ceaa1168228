#include "modes/push/watch.hpp"

#include "core/grid/tile_particles.hpp"

namespace dualwake {

template <class Real>
void PassageRecorder<Real>::begin(const std::vector<Watch>& watches, int species, std::int64_t step,
                                  const TileBox& box, const ParticleBatch<Real>& range) {
  species_ = species;
  step_ = step;
  watching_.clear();
  std::tie(since_, until_) = passable_times(deck_.frame, dt_, step, box);
  for (const Watch& watch : watches) {
    if (watch.species != species) continue;
    const std::span<const double> times(std::ranges::upper_bound(watch.times, since_),
                                        std::ranges::upper_bound(watch.times, until_));
    if (!times.empty()) watching_.push_back({&watch, times});
  }
  candidates_.clear();
  if (watching_.empty()) return;

  // Between its ends a particle moves less than light does, unless it is steered.
  before_kick_ = deck_.frame.lab_pace(1) * dt_ / 2 * (1 + 1e-3);
  after_kick_ = (since_ < 0 ? 4 : 1) * before_kick_;
  is_near_.assign(range.count, 0);
  for (const Watching& watching : watching_) mark_near(watching, box, range);

  starts_.clear();
  for (int i = range.first; i < range.first + range.count; ++i) {
    if (is_near_[i - range.first] == 0) continue;
    const End start = end_of(range.particles, i, box, 0);
    const double latest =
        kick_time(box, precise_z(schemas_[species], range.particles, i)) + after_kick_;
    const auto may_want = [&](const Watching& watching) {
      const auto& ids = watching.watch->ids;
      return watching.has_time(start.time, latest) &&
             (!ids || ids->takes(range.particles.ids()[i]));
    };
    if (std::ranges::none_of(watching_, may_want)) continue;
    candidates_.push_back(i);
    starts_.push_back(start);
  }
  copies_[species].assign_picked(range.particles, candidates_);
}

template <class Real>
void PassageRecorder<Real>::mark_near(const Watching& watching, const TileBox& box,
                                      const ParticleBatch<Real>& range) {
  // Thin slices of the tile, and of a cell on each side, where a newborn can be.
  constexpr int kPerCell = 16;
  std::array<std::uint8_t, kPerCell*(kMaxColumnWidth + 2)> has_time{};
  const int last = kPerCell * (box.width() + 2) - 1;
  const double back = -box.half_width() - 1;
  const double time_at_back = kick_time(box, back);
  const double slices_per_time = kPerCell / (kick_time(box, back + 1) - time_at_back);
  const auto slice_at = [&](double time, double slack) {
    return static_cast<int>(
        std::clamp<double>((time - time_at_back) * slices_per_time + slack, 0, last));
  };
  for (const double time : watching.times) {
    std::fill(&has_time[slice_at(time - after_kick_, -0.1)],
              &has_time[slice_at(time + before_kick_, 0.1)] + 1, 1);
  }

  const Real* z = range.particles.column(ParticleSchema::kZ) + range.first;
  const auto is_near = [&, z, last, from = static_cast<Real>(back)](int i) {
    return has_time[std::clamp(static_cast<int>((z[i] - from) * kPerCell), 0, last)];
  };
  std::uint8_t* const marks = is_near_.data();
  const int count = range.count;
  if (const TrackedIds* wanted = watching.watch->ids.get()) {
    const std::uint64_t* ids = range.particles.ids() + range.first;
    const ParticleSchema schema = schemas_[species_];
    // The laboratory's gamma is Gamma (gamma + beta u_z).
    const double least = 0.99 * watching.watch->least_gamma_before() / deck_.frame.gamma();
    const double beta = deck_.frame.beta();
    const auto is_fast = [&](int i) {
      const Vector3 u = momentum_of(schema, range.particles, range.first + i);
      return 1 + square(u[0]) + square(u[1]) + square(u[2]) >=
             square(std::max(least - beta * u[2], 0.0));
    };
    for (int i = 0; i < count; ++i) {
      if (wanted->takes(ids[i], is_fast(i))) marks[i] |= is_near(i);
    }
  } else {
    for (int i = 0; i < count; ++i) marks[i] |= is_near(i);
  }
}

/// The end of one passage and the start of the next come from the same numbers, so that no time is
/// passed twice or never.
template <class Real>
auto PassageRecorder<Real>::end_of(const ParticleArray<Real>& particles, int i, const TileBox& box,
                                   int end) const -> End {
  const Frame& frame = deck_.frame;
  const ParticleSchema& schema = schemas_[species_];
  const Vector3 u = deck_.species[species_].mobile ? momentum_of(schema, particles, i)
                                                   : frame.momentum_from_lab({});
  const double gamma = gamma_of(u);
  const double z =
      static_cast<double>(box.origin()) + precise_z(schema, particles, i) - dt_ / 2 * u[2] / gamma;
  return {frame.to_lab({(static_cast<double>(step_ + end) - 0.5) * dt_, z}).t,
          frame.gamma() * (gamma + frame.beta() * u[2])};
}

template <class Real>
void PassageRecorder<Real>::end(const ParticleBatch<Real>& range, Tile<Real>& tile) {
  const ParticleArray<Real>& before = copies_[species_];
  const ParticleArray<Real>& after = range.particles;
  Passages passages{species_, since_, until_};
  wanted_.clear();
  for (int k = 0; k < std::ssize(candidates_); ++k) {
    const End finish = end_of(after, candidates_[k], tile.box, 1);
    const double gamma = std::max(starts_[k].gamma, finish.gamma);
    bool is_wanted = false;
    for (const Watching& watching : watching_) {
      const Watch& watch = *watching.watch;
      const bool slow = gamma < watch.least_gamma();
      if (slow && watch.notes_slower)
        passages.fastest_unwatched = std::max({passages.fastest_unwatched, gamma - 1, 0.0});
      is_wanted = is_wanted || ((watch.ids ? watch.ids->takes(before.ids()[k], !slow) : !slow) &&
                                watching.has_time(starts_[k].time, finish.time));
    }
    if (is_wanted) wanted_.emplace_back(k, finish);
  }
  if (wanted_.empty() && passages.fastest_unwatched < 0) return;

  // The records of all tiles exist at once, so they take no spare room.
  const ParticleSchema& schema = schemas_[species_];
  const int extras = schema.wide_columns - schema.first_extra();
  passages.records.reserve(wanted_.size());
  passages.attributes.resize(2 * extras * wanted_.size());
  double* next = passages.attributes.data();
  for (const auto& [k, finish] : wanted_) {
    passages.records.push_back(passage_of(after, tile.box, k, finish));
    for (int column = schema.first_extra(); column < schema.wide_columns; ++column, ++next) {
      next[0] = before.wide(column)[k];
      next[extras] = after.wide(column)[candidates_[k]];
    }
    next += extras;
  }
  tile.passages.push_back(std::move(passages));
}

template <class Real>
Passage PassageRecorder<Real>::passage_of(const ParticleArray<Real>& after, const TileBox& box,
                                          int k, End finish) const {
  const Frame& frame = deck_.frame;
  const Species& species = deck_.species[species_];
  const ParticleSchema& schema = schemas_[species_];
  const int own = candidates_[k];
  Passage passage{.id = after.ids()[own],
                  .weight = frame.weight_to_lab(after.column(ParticleSchema::kWeight)[own]),
                  .charge = charge_of(species, schema, after, own),
                  .since = starts_[k].time,
                  .before = {},
                  .after = {.time = finish.time}};
  // Moves a position back by half a step of the frame, and returns that in the laboratory's time.
  const auto go_back = [&](const ParticleArray<Real>& particles, int end, Vector3& lab_u,
                           Vector3& position) {
    const Vector3 u = species.mobile ? momentum_of(schema, particles, end == 0 ? k : own)
                                     : frame.momentum_from_lab({});
    const double proper_time = frame.doppler() * dt_ / 2 / gamma_of(u);
    lab_u = frame.momentum_to_lab(u);
    for (int c = 0; c < 3; ++c) position[c] -= proper_time * lab_u[c];
    return proper_time * (end == 0 ? starts_[k] : finish).gamma;
  };
  // Going back from the new place also mends the step in which a ballistic flight ends.
  Vector3 position = from_tile(schema.precise ? wide_vector(after, 0, own) : grid_place(after, own),
                               box, deck_.grid.dr * frame.doppler());
  position[2] = frame.to_lab({static_cast<double>(step_ + 1) * dt_, position[2]}).z;
  go_back(after, 1, passage.after.momentum, position);
  passage.after.position = position;
  passage.kick_time = passage.after.time - go_back(after, 1, passage.after.momentum, position);
  passage.kick_position = position;
  passage.before.time =
      passage.kick_time - go_back(copies_[species_], 0, passage.before.momentum, position);
  passage.before.position = position;
  return passage;
}

template class PassageRecorder<float>;
template class PassageRecorder<double>;

}  // namespace dualwake
