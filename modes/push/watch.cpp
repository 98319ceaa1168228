#include "modes/push/watch.hpp"

#include <algorithm>

#include "core/grid/tile_particles.hpp"

namespace dualwake {

template <class Real>
void PassageRecorder<Real>::begin(const std::vector<Watch>& watches, int species, std::int64_t step,
                                  const Tile<Real>& tile) {
  step_ = step;
  watching_.clear();
  const auto lab_time = [&](std::int64_t steps, std::int64_t z) {
    return deck_.frame.to_lab({static_cast<double>(step + steps) * dt_, static_cast<double>(z)}).t;
  };
  for (const Watch& watch : watches) {
    if (watch.species != species) continue;
    auto times =
        watch.times(lab_time(-1, tile.box.cells.begin - 1), lab_time(1, tile.box.cells.end + 1));
    if (!times.empty()) watching_.push_back({&watch, std::move(times)});
  }
  if (!watching_.empty()) before_ = tile.species[species];
}

/// The end of one passage and the start of the next come from the same numbers, so that no time is
/// passed twice or never.
template <class Real>
void PassageRecorder<Real>::find_ends(const ParticleSchema& schema,
                                      const ParticleArray<Real>& particles, const TileBox& box,
                                      int end) {
  const Frame frame = deck_.frame;
  const int count = particles.size();
  ends_[end].time.resize(count);
  ends_[end].gamma.resize(count);
  double* __restrict times = ends_[end].time.data();
  double* __restrict gammas = ends_[end].gamma.data();
  const auto fill = [&, time = (static_cast<double>(step_ + end) - 0.5) * dt_, half = dt_ / 2,
                     origin = static_cast<double>(box.origin())](const auto* z,
                                                                 const auto& momentum) {
    for (int i = 0; i < count; ++i) {
      const Vector3 u = momentum(i);
      const double gamma = gamma_of(u);
      times[i] = frame.to_lab({time, origin + z[i] - half * u[2] / gamma}).t;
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
void PassageRecorder<Real>::end(const ParticleSchema& schema, const Tile<Real>& tile) {
  if (watching_.empty()) return;
  const int species = watching_.front().watch->species;
  find_ends(schema, before_, tile.box, 0);
  find_ends(schema, tile.species[species], tile.box, 1);
  for (const auto& [watch, times] : watching_) {
    passages_.clear();
    const double least_gamma = 0.999 + watch->min_kinetic;
    double overlooked = 0;
    for (int i = 0; i < before_.size(); ++i) {
      if (const double gamma = std::max(ends_[0].gamma[i], ends_[1].gamma[i]);
          gamma < least_gamma) {
        overlooked = std::max(overlooked, gamma);
        continue;
      }
      if (watch->wants_id && !watch->wants_id(before_.ids()[i])) continue;
      const auto next = std::ranges::upper_bound(times, ends_[0].time[i]);
      if (next != times.end() && *next <= ends_[1].time[i]) add_passage(species, schema, tile, i);
    }
    if (!passages_.empty()) watch->see(passages_);
    if (overlooked > 0 && watch->overlook) watch->overlook(std::max(overlooked - 1, 0.0), times);
  }
}

template <class Real>
void PassageRecorder<Real>::add_passage(int index, const ParticleSchema& schema,
                                        const Tile<Real>& tile, int i) {
  const Frame& frame = deck_.frame;
  const Species& species = deck_.species[index];
  const ParticleArray<Real>& after = tile.species[index];
  Passage& passage = passages_.emplace_back(
      Passage{.id = after.ids()[i],
              .weight = frame.weight_to_lab(after.column(ParticleSchema::kWeight)[i]),
              .charge = charge_of(species, schema, after, i),
              .since = ends_[0].time[i],
              .before = {},
              .after = {.time = ends_[1].time[i]}});
  // Moves a position back by half a step of the frame, and returns that in the laboratory's time.
  const auto go_back = [&](const ParticleArray<Real>& particles, int end, Vector3& lab_u,
                           Vector3& position) {
    const Vector3 u =
        species.mobile ? momentum_of(schema, particles, i) : frame.momentum_from_lab({});
    const double proper_time = frame.doppler() * dt_ / 2 / gamma_of(u);
    lab_u = frame.momentum_to_lab(u);
    for (int c = 0; c < 3; ++c) position[c] -= proper_time * lab_u[c];
    return proper_time * ends_[end].gamma[i];
  };
  // Going back from the new place also mends the step in which a restraint lets go.
  Vector3 position = from_tile(schema.precise ? wide_vector(after, 0, i) : grid_place(after, i),
                               tile.box, deck_.grid.dr * frame.doppler());
  position[2] = frame.to_lab({static_cast<double>(step_ + 1) * dt_, position[2]}).z;
  go_back(after, 1, passage.after.momentum, position);
  passage.after.position = position;
  passage.kick_time = passage.after.time - go_back(after, 1, passage.after.momentum, position);
  passage.kick_position = position;
  passage.before.time = passage.kick_time - go_back(before_, 0, passage.before.momentum, position);
  passage.before.position = position;
  if (schema.wide_columns == 0) return;
  passage.before.first_wide = before_.wide(0) + i;
  passage.after.first_wide = after.wide(0) + i;
  passage.wide_stride = after.wide(1) - after.wide(0);
}

template class PassageRecorder<float>;
template class PassageRecorder<double>;

}  // namespace dualwake
