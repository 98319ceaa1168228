// The particle kernels, put together from the phases of a batch.

#if defined(DUALWAKE_PARTICLE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DUALWAKE_PARTICLE_INL
#undef DUALWAKE_PARTICLE_INL
#else
#define DUALWAKE_PARTICLE_INL
#endif

#include "modes/kernels/deposit-inl.hpp"
#include "modes/kernels/push-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {

template <class K, class Real>
HWY_INLINE void locate(const ParticleArray<Real>& particles, int start, int count,
                       Workspace<Real>& work) {
  locate<K>(particles.column(ParticleSchema::kX) + start,
            particles.column(ParticleSchema::kY) + start,
            particles.column(ParticleSchema::kZ) + start, count, work);
}

/// After the push: prepares the batch's deposit, and lists the particles outside the tile.
template <class K, class Real>
HWY_INLINE void follow(const PushSettings<Real>& settings, const ParticleArray<Real>& particles,
                       int start, int count, Workspace<Real>& work) {
  const typename K::D d;
  const TileBox& box = work.box;
  const auto wall = constant(d, settings.wall_row);
  const auto r_low = constant(d, box.first_row);
  const auto r_high = hn::Min(wall, constant(d, box.first_row + kTileRows));
  const auto z_low = constant(d, -box.half_width());
  const auto z_high = constant(d, box.width() - box.half_width());
  const Real* const levels =
      settings.schema.level >= 0 ? particles.column(settings.schema.level) : nullptr;
  const Real* const weights = particles.column(ParticleSchema::kWeight);
  const auto fixed_charge = constant(d, settings.charge);
  store_places<K>(particles.column(ParticleSchema::kX) + start,
                  particles.column(ParticleSchema::kY) + start,
                  particles.column(ParticleSchema::kZ) + start, count, work.steps.to, work);
  std::uint64_t outside = 0;
  for (int i = 0; i < count; i += kLanes<typename K::D>) {
    const int at = start + i;
    const auto r = stop_at_wall(d, wall, i, work);
    const auto z = hn::Load(d, &work.steps.to.z[i]);
    const auto charge = levels != nullptr ? hn::Load(d, levels + at) : fixed_charge;
    hn::Store(charge * hn::Load(d, weights + at), d, &work.steps.charge[i]);
    const auto inside = hn::And(hn::And(r >= r_low, r < r_high), hn::And(z >= z_low, z < z_high));
    outside |= mask_bits(hn::Not(inside), d) << i;
  }
  for_set_bits(outside, count, [&](int i) { work.departed.push_back(start + i); });
}

template <class K, class Real>
void advance(const PushSettings<Real>& settings, ParticleArray<Real>& particles,
             Workspace<Real>& work) {
  for (int start = 0; start < particles.size(); start += kBatch) {
    const int count = std::min(kBatch, particles.size() - start);
    locate<K>(particles, start, count, work);
    const bool more = start + kBatch < particles.size();
    gather<K, true>(count, work,
                    {particles.column(0) + start + count, particles.column(1) - particles.column(0),
                     more ? settings.schema.columns : 0});
    if (!settings.feels_b) {
      auto& values = work.gather.values;
      std::fill(values.begin() + electric_values(work.harmonics) * kBatch, values.end(), Real{0});
    }
    if (settings.external) settings.external(particles, start, count, work);
    if (settings.before_push) settings.before_push(particles, start, count, work);
    if (settings.schema.precise) {
      push<K, true>(settings, particles, start, count, work);
    } else {
      push<K, false>(settings, particles, start, count, work);
    }
    if (settings.after_push) settings.after_push(particles, start, count, work);
    follow<K>(settings, particles, start, count, work);
    if (settings.deposits) deposit_batch<K>(count, work);
  }
}

template <class K, class Real>
void deposit_moves(int wall_row, Workspace<Real>& work) {
  const typename K::D d;
  alignas(64) std::array<std::array<Real, kBatch>, 6> columns{};
  for (int start = 0; start < std::ssize(work.deposit.moves); start += kBatch) {
    const int count = std::min(kBatch, static_cast<int>(work.deposit.moves.size()) - start);
    for (int i = 0; i < count; ++i) {
      const Move<Real>& move = work.deposit.moves[start + i];
      for (int c = 0; c < 3; ++c) {
        columns[c][i] = move.from[c];
        columns[3 + c][i] = move.to[c];
      }
      work.steps.charge[i] = move.charge;
    }
    locate<K>(columns[0].data(), columns[1].data(), columns[2].data(), count, work);
    store_places<K>(columns[3].data(), columns[4].data(), columns[5].data(), count, work.steps.to,
                    work);
    for (int i = 0; i < count; i += kLanes<typename K::D>)
      stop_at_wall(d, constant(d, wall_row), i, work);
    deposit_batch<K>(count, work);
  }
}

template <class K, class Real>
void find_nodes(const ParticleArray<Real>& particles, Workspace<Real>& work, std::int32_t* nodes) {
  for (int start = 0; start < particles.size(); start += kBatch) {
    const int count = std::min(kBatch, particles.size() - start);
    locate<K>(particles, start, count, work);
    std::copy_n(work.gather.node.begin(), count, nodes + start);
  }
}

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
