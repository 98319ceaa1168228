#include "modes/push/watch.hpp"

#include <algorithm>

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
  copies_[species].truncate(0);
  if (!watching_.empty()) copies_[species].add_from(range.particles, range.first, range.count);
}

/// The end of one passage and the start of the next come from the same numbers, so that no time is
/// passed twice or never.
template <class Real>
void PassageRecorder<Real>::find_ends(const ParticleSchema& schema,
                                      const ParticleBatch<Real>& range, const TileBox& box,
                                      int end) {
  const ParticleArray<Real>& particles = range.particles;
  const int first = range.first;
  const Frame frame = deck_.frame;
  const int count = range.count;
  ends_[end].time.resize(count);
  ends_[end].gamma.resize(count);
  double* __restrict times = ends_[end].time.data();
  double* __restrict gammas = ends_[end].gamma.data();
  const auto fill = [&, time = (static_cast<double>(step_ + end) - 0.5) * dt_, half = dt_ / 2,
                     origin = static_cast<double>(box.origin())](const auto* z,
                                                                 const auto& momentum) {
    for (int i = 0; i < count; ++i) {
      const Vector3 u = momentum(first + i);
      const double gamma = gamma_of(u);
      times[i] = frame.to_lab({time, origin + z[first + i] - half * u[2] / gamma}).t;
      gammas[i] = frame.gamma() * (gamma + frame.beta() * u[2]);
    }
  };
  const auto from_columns = [](const auto* x, const auto* y, const auto* z) {
    return [=](int i) { return Vector3{x[i], y[i], z[i]}; };
  };
  if (schema.precise) {
    constexpr int kU = ParticleSchema::kWideMomentum;
    fill(particles.wide(ParticleSchema::kZ),
         from_columns(particles.wide(kU), particles.wide(kU + 1), particles.wide(kU + 2)));
  } else if (const int u = schema.momentum; u >= 0) {
    fill(particles.column(ParticleSchema::kZ),
         from_columns(particles.column(u), particles.column(u + 1), particles.column(u + 2)));
  } else {
    fill(particles.column(ParticleSchema::kZ),
         [rest = frame.momentum_from_lab({})](int) { return rest; });
  }
}

template <class Real>
double PassageRecorder<Real>::mark_wanted(const Watching& watching) {
  const Watch& watch = *watching.watch;
  const double least_gamma = watch.least_gamma();
  const ParticleArray<Real>& before = copies_[species_];
  double too_low = 0;
  for (int i = 0; i < before.size(); ++i) {
    const double gamma = std::max(ends_[0].gamma[i], ends_[1].gamma[i]);
    const bool slow = gamma < least_gamma;
    if (slow) too_low = std::max(too_low, gamma);
    if (wanted_[i] || (slow && !watch.ids)) continue;
    const auto next = std::ranges::upper_bound(watching.times, ends_[0].time[i]);
    const bool passes = next != watching.times.end() && *next <= ends_[1].time[i];
    wanted_[i] = passes && (!watch.ids || watch.ids->takes(before.ids()[i], !slow));
  }
  return too_low;
}

template <class Real>
void PassageRecorder<Real>::end(const ParticleSchema& schema, const ParticleBatch<Real>& range,
                                Tile<Real>& tile) {
  if (watching_.empty()) return;
  ParticleArray<Real>& before = copies_[species_];
  find_ends(schema, {before, 0, range.count}, tile.box, 0);
  find_ends(schema, range, tile.box, 1);
  Passages& passages = tile.passages.emplace_back(Passages{species_, since_, until_});
  wanted_.assign(range.count, 0);
  for (const Watching& watching : watching_) {
    const double too_low = mark_wanted(watching);
    if (too_low > 0 && watching.watch->notes_slower)
      passages.fastest_unwatched = std::max(too_low - 1, 0.0);
  }

  // The records of all tiles exist at once, so they take no spare room.
  const std::size_t count = std::ranges::count(wanted_, 1);
  const int extras = schema.wide_columns - schema.first_extra();
  passages.records.reserve(count);
  passages.attributes.resize(2 * extras * count);
  double* next = passages.attributes.data();
  for (int i = 0; passages.records.size() < count; ++i) {
    if (!wanted_[i]) continue;
    passages.records.push_back(passage_of(schema, range, tile.box, i));
    for (int column = schema.first_extra(); column < schema.wide_columns; ++column, ++next) {
      next[0] = before.wide(column)[i];
      next[extras] = range.particles.wide(column)[range.first + i];
    }
    next += extras;
  }
}

template <class Real>
Passage PassageRecorder<Real>::passage_of(const ParticleSchema& schema,
                                          const ParticleBatch<Real>& range, const TileBox& box,
                                          int i) const {
  const Frame& frame = deck_.frame;
  const Species& species = deck_.species[species_];
  const ParticleArray<Real>& after = range.particles;
  const int own = range.first + i;
  Passage passage{.id = after.ids()[own],
                  .weight = frame.weight_to_lab(after.column(ParticleSchema::kWeight)[own]),
                  .charge = charge_of(species, schema, after, own),
                  .since = ends_[0].time[i],
                  .before = {},
                  .after = {.time = ends_[1].time[i]}};
  // Moves a position back by half a step of the frame, and returns that in the laboratory's time.
  const auto go_back = [&](const ParticleArray<Real>& particles, int end, Vector3& lab_u,
                           Vector3& position) {
    const Vector3 u = species.mobile ? momentum_of(schema, particles, end == 0 ? i : own)
                                     : frame.momentum_from_lab({});
    const double proper_time = frame.doppler() * dt_ / 2 / gamma_of(u);
    lab_u = frame.momentum_to_lab(u);
    for (int c = 0; c < 3; ++c) position[c] -= proper_time * lab_u[c];
    return proper_time * ends_[end].gamma[i];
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
