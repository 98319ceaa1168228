#include "modes/particles/watch.hpp"

#include "modes/particles/particle.hpp"

namespace dualwake {

template <class Real>
void Lookout<Real>::begin(const std::vector<Watch>& watches, int species, std::int64_t step,
                          const Tile<Real>& tile) {
  step_ = step;
  watching_.clear();
  const auto lab_time = [&](std::int64_t steps, std::int64_t z) {
    return deck_.frame.to_lab({static_cast<double>(step + steps) * dt_, static_cast<double>(z)}).t;
  };
  for (const Watch& watch : watches) {
    if (watch.species == species && watch.wants_times(lab_time(-1, tile.box.cells.begin - 1),
                                                      lab_time(1, tile.box.cells.end + 1)))
      watching_.push_back(&watch);
  }
  if (!watching_.empty()) before_ = tile.species[species];
}

template <class Real>
void Lookout<Real>::end(const ParticleSchema& schema, const Tile<Real>& tile) {
  for (const Watch* watch : watching_) {
    passages_.clear();
    for (int i = 0; i < before_.size(); ++i) {
      if (!watch->wants_id || watch->wants_id(before_.ids()[i]))
        add_passage(*watch, schema, tile, i);
    }
    if (!passages_.empty()) watch->see(passages_);
  }
}

template <class Real>
void Lookout<Real>::add_passage(const Watch& watch, const ParticleSchema& schema,
                                const Tile<Real>& tile, int i) {
  const Frame& frame = deck_.frame;
  const Species& species = deck_.species[watch.species];
  const ParticleArray<Real>& after = tile.species[watch.species];
  const auto momentum = [&](const ParticleArray<Real>& particles) {
    return species.mobile ? momentum_of(schema, particles, i) : frame.momentum_from_lab({});
  };
  const std::array u{momentum(before_), momentum(after)};
  const std::array gamma{gamma_of(u[0]), gamma_of(u[1])};
  const auto lab_gamma = [&](int end) {
    return frame.gamma() * (gamma[end] + frame.beta() * u[end][2]);
  };
  if (std::max(lab_gamma(0), lab_gamma(1)) - 1 < watch.min_kinetic - 1e-3) return;

  // The same bits at the end of one passage and at the start of the next.
  const auto half_step_before = [&](const ParticleArray<Real>& particles, int end) {
    const double z = static_cast<double>(tile.box.origin()) + precise_z(schema, particles, i);
    return frame.to_lab(
        {(static_cast<double>(step_ + end) - 0.5) * dt_, z - dt_ / 2 * u[end][2] / gamma[end]});
  };
  const double since = half_step_before(before_, 0).t;
  const Event last = half_step_before(after, 1);
  if (!watch.wants_times(since, last.t)) return;

  Passage& passage = passages_.emplace_back(
      Passage{.id = after.ids()[i],
              .weight = frame.weight_to_lab(after.column(ParticleSchema::kWeight)[i]),
              .charge = charge_of(species, schema, after, i),
              .since = since,
              .before = {.momentum = frame.momentum_to_lab(u[0])},
              .after = {.time = last.t, .momentum = frame.momentum_to_lab(u[1])}});
  // Going back from the new place also mends the step in which a restraint lets go.
  const Vector3 now = from_tile(schema.precise ? wide_vector(after, 0, i) : grid_place(after, i),
                                tile.box, deck_.grid.dr * frame.doppler());
  const auto go_back = [&](const Vector3& from, int end, Vector3& to) {
    const double span = frame.doppler() * dt_ / 2 / gamma[end];
    const Vector3& lab_u = end == 0 ? passage.before.momentum : passage.after.momentum;
    for (int c = 0; c < 3; ++c) to[c] = from[c] - span * lab_u[c];
    return span * lab_gamma(end);
  };
  go_back(now, 1, passage.after.position);
  passage.after.position[2] = last.z;
  passage.kick_time = last.t - go_back(passage.after.position, 1, passage.kick_position);
  passage.before.time =
      passage.kick_time - go_back(passage.kick_position, 0, passage.before.position);
  if (schema.wide_columns == 0) return;
  passage.before.first_wide = before_.wide(0) + i;
  passage.after.first_wide = after.wide(0) + i;
  passage.wide_stride = after.wide(1) - after.wide(0);
}

template class Lookout<float>;
template class Lookout<double>;

}  // namespace dualwake
