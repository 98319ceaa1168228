#pragma once

#include <array>

#include "core/grid/tile.hpp"
#include "modes/views/state_view.hpp"

namespace dualwake {

/// The indices of those of a group's particles that pass a filter. Some outputs pick a few of all
/// particles in every step, so each test is a short loop that reads only its own columns.
class PickedParticles {
 public:
  /// `cells` take the place of the filter's.
  template <class Real>
  PickedParticles(const Tile<Real>& tile, const ParticleGroup& group, const ParticleSchema& schema,
                  const ParticleFilter& filter, std::optional<Range> cells) {
    const ParticleArray<Real>& particles = tile.species[group.species];
    const int first = group.first + wrap(filter.turn - group.first, filter.turns);
    count_ = (group.first + group.count - first + filter.turns - 1) / filter.turns;
    for (int k = 0, count = count_, turns = filter.turns; k < count; ++k)
      indices_[k] = first + k * turns;
    const std::uint64_t* ids = particles.ids();
    const bool only_followed = filter.ids && filter.ids->newcomers_below == 0;
    if (only_followed) keep([&](int i) { return filter.ids->follows(ids[i]); });
    if (cells && cells->overlap(tile.box.cells.widened(1)) != tile.box.cells.widened(1)) {
      const auto low = static_cast<double>(cells->begin - tile.box.origin());
      const auto high = static_cast<double>(cells->end - tile.box.origin());
      const Real* z = particles.column(ParticleSchema::kZ);
      keep([=](int i) { return z[i] >= low && z[i] <= high; });
    }
    if (only_followed) return;
    if (!(filter.min_kinetic > 0)) {
      if (filter.ids) keep([&](int i) { return filter.ids->takes(ids[i]); });
    } else if (schema.precise) {
      keep_energetic(particles.wide(ParticleSchema::kWideMomentum), particles, filter);
    } else if (schema.momentum >= 0) {
      keep_energetic(particles.column(schema.momentum), particles, filter);
    } else {
      keep([&](int i) { return filter.ids && filter.ids->follows(ids[i]); });
    }
  }

  [[nodiscard]] const int* begin() const { return indices_.data(); }
  [[nodiscard]] const int* end() const { return indices_.data() + count_; }

 private:
  template <class Passes>
  void keep(const Passes& passes) {
    // In one loop, each test would wait for the one before it.
    std::array<bool, ParticleGroup::kMost> passed;
    std::transform(begin(), end(), passed.begin(), passes);
    int kept = 0;
    for (int k = 0, count = count_; k < count; ++k) {
      if (passed[k]) indices_[kept++] = indices_[k];
    }
    count_ = kept;
  }

  template <class T, class Real>
  void keep_energetic(const T* ux, const ParticleArray<Real>& particles,
                      const ParticleFilter& filter) {
    // gamma - 1 >= T is u^2 >= T (T + 2).
    const double least = filter.min_kinetic * (filter.min_kinetic + 2);
    const auto is_energetic = [=, next = particles.column_stride()](int i) {
      return !(square<double>(ux[i]) + square<double>(ux[i + next]) +
                   square<double>(ux[i + 2 * next]) <
               least);
    };
    if (!filter.ids) return keep(is_energetic);
    keep([&](int i) { return filter.ids->takes(particles.ids()[i], is_energetic(i)); });
  }

  std::array<int, ParticleGroup::kMost> indices_;
  int count_;
};

}  // namespace dualwake
