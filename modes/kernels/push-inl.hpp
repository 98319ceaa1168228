// The push and the work of a batch, with lanes over its particles.

#if defined(DUALWAKE_PUSH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DUALWAKE_PUSH_INL
#undef DUALWAKE_PUSH_INL
#else
#define DUALWAKE_PUSH_INL
#endif

#include "modes/kernels/gather-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {

template <class D, class Columns>
HWY_INLINE Triple<hn::Vec<D>> load_triple(D d, const Columns& columns, int i) {
  return {load_as(d, &columns[0][i]), load_as(d, &columns[1][i]), load_as(d, &columns[2][i])};
}

/// The batch's part of three neighbouring columns, in double precision if `kPrecise`.
template <bool kPrecise, class Real>
HWY_INLINE auto three_columns(const ParticleBatch<Real>& batch, int first) {
  std::array<std::conditional_t<kPrecise, double, Real>*, 3> columns{};
  for (int c = 0; c < 3; ++c) {
    if constexpr (kPrecise) {
      columns[c] = batch.particles.wide(first + c) + batch.first;
    } else {
      columns[c] = batch.particles.column(first + c) + batch.first;
    }
  }
  return columns;
}

template <class K, bool kPrecise, class Real>
HWY_INLINE void kick_batch(const PushSettings& settings, const ParticleBatch<Real>& batch,
                           Workspace<Real>& scratch) {
  using D = Full<std::conditional_t<kPrecise, double, Real>>;
  const D d;
  const ParticleSchema schema = settings.schema;
  const auto momentum =
      three_columns<kPrecise>(batch, kPrecise ? ParticleSchema::kWideMomentum : schema.momentum);
  const Real* level =
      schema.level >= 0 ? batch.particles.column(schema.level) + batch.first : nullptr;
  const auto kick_per_charge = constant(d, settings.kick_time / (2 * settings.mass));
  const auto charge = constant(d, settings.charge);
  const bool external = settings.feels_external;
  const bool higuera_cary = settings.pusher == Pusher::kHigueraCary;
  for (int i = 0, count = batch.count; i < count; i += kLanes<D>) {
    const GatheredFields<K, D> fields(scratch, i);
    auto e = fields.cartesian_e();
    auto b = fields.cartesian_b();
    if (external) {
      e = scaled_plus(constant(d, 1), load_triple(d, scratch.external_e, i), e);
      b = scaled_plus(constant(d, 1), load_triple(d, scratch.external_b, i), b);
    }
    const auto u = load_triple(d, momentum, i);
    const auto half_kick = kick_per_charge * (level != nullptr ? load_as(d, level + i) : charge);
    const auto kicked = kick(u, e, b, half_kick, higuera_cary);
    for (int c = 0; c < 3; ++c) hn::Store(kicked.u[c], d, momentum[c] + i);
    if (external) {
      const auto u_sum = scaled_plus(constant(d, 1), u, kicked.u);
      const auto own = load_triple(d, scratch.external_e, i);
      const KickWork<hn::Vec<D>, false> work(
          kick_quotients(half_kick, sqrt(gamma_squared(u)), sqrt(gamma_squared(kicked.u))).gain,
          u_sum[2]);
      store_as(work.total(work.across(u_sum, own, own), own[2]), d, &scratch.external_gain[i]);
    }
    if constexpr (kPrecise) {
      Kicks& kicks = scratch.kicks;
      for (int c = 0; c < 3 && schema.kick >= 0; ++c)
        hn::Store(kicked.u[c] - u[c], d, batch.particles.wide(schema.kick + c) + batch.first + i);
      for (int c = 0; c < 3; ++c) hn::Store(u[c] + kicked.u[c], d, &kicks.u_sum[c][i]);
      hn::Store(half_kick, d, &kicks.half_kick[i]);
      hn::Store(gamma_squared(u), d, &kicks.old_gamma_squared[i]);
      hn::Store(kicked.turning_gamma, d, &kicks.turning_gamma[i]);
    }
  }
}

/// In a loop of their own, the roots of several vectors overlap.
template <bool kPrecise, class Real>
HWY_INLINE void drift_batch(const PushSettings& settings, const ParticleBatch<Real>& batch,
                            [[maybe_unused]] Kicks& kicks) {
  using State = std::conditional_t<kPrecise, double, Real>;
  const Full<State> d;
  const auto position = three_columns<kPrecise>(batch, 0);
  const auto rounded = three_columns<false>(batch, 0);
  const auto momentum = three_columns<kPrecise>(
      batch, kPrecise ? ParticleSchema::kWideMomentum : settings.schema.momentum);
  const auto dt_across = constant(d, settings.drift_time / settings.transverse_unit);
  const auto dt_along = constant(d, settings.drift_time);
  const bool boosted = settings.frame.moves();
  const bool drifts = settings.drift_time != 0;
  for (int i = 0, count = batch.count; i < count; i += kLanes<Full<State>>) {
    const auto u = load_triple(d, momentum, i);
    auto inverse_gamma = constant(d, 1);
    if constexpr (kPrecise) {
      // Also without works, so that asking for them changes no bit of a precise orbit.
      const auto quotients =
          kick_quotients(hn::Load(d, &kicks.half_kick[i]),
                         sqrt(hn::Load(d, &kicks.old_gamma_squared[i])), sqrt(gamma_squared(u)));
      hn::Store(quotients.gain, d, &kicks.gain[i]);
      inverse_gamma = quotients.inverse_gamma;
    } else {
      inverse_gamma = inverse_root(gamma_squared(u));
    }
    // A kick at birth has no drift, in which a NaN would spoil the position that outputs read.
    for (int c = 0; c < 3 && drifts; ++c) {
      const auto from = hn::Load(d, position[c] + i);
      const auto moved = c == 2 && boosted
                             ? drifted_on_lattice<State>(from, u[c], inverse_gamma, dt_along)
                             : drifted(from, u[c], inverse_gamma, c == 2 ? dt_along : dt_across);
      hn::Store(moved, d, position[c] + i);
      if (kPrecise) store_as(moved, d, rounded[c] + i);
    }
  }
}

template <class K, class Real>
void push(const PushSettings& settings, const ParticleBatch<Real>& batch,
          Workspace<Real>& scratch) {
  if (settings.schema.precise) {
    kick_batch<K, true>(settings, batch, scratch);
    drift_batch<true>(settings, batch, scratch.kicks);
  } else {
    kick_batch<K, false>(settings, batch, scratch);
    drift_batch<false>(settings, batch, scratch.kicks);
  }
}

template <class K, bool kBoosted, class Real>
HWY_INLINE void add_work_in_frame(const PushSettings& settings, const ParticleBatch<Real>& batch,
                                  const Workspace<Real>& scratch) {
  using D = Full<double>;
  const D d;
  const ParticleSchema& schema = settings.schema;
  const Kicks& kicks = scratch.kicks;
  const auto column = [&](int index) { return batch.particles.wide(index) + batch.first; };
  double* const by_mode = column(schema.work_by_mode);
  const std::ptrdiff_t next_mode = column(1) - column(0);
  double* const along = column(schema.work_z);
  double* const across = column(schema.work_perp);
  double* const external = settings.feels_external ? column(schema.work_external) : nullptr;
  const auto gamma = constant(d, settings.frame.gamma());
  const auto gamma_beta = gamma * constant(d, settings.frame.beta());
  for (int i = 0, count = batch.count; i < count; i += kLanes<D>) {
    const GatheredFields<K, D> fields(scratch, i);
    const auto u_sum = load_triple(d, kicks.u_sum, i);
    KickWork<hn::Vec<D>, kBoosted> work(hn::Load(d, &kicks.gain[i]), u_sum[2]);
    if constexpr (kBoosted) {
      work.boost(gamma, gamma_beta, hn::Load(d, &kicks.half_kick[i]),
                 hn::Load(d, &kicks.turning_gamma[i]));
    }
    const auto polar_u_sum = fields.from_x.to_polar(u_sum);
    auto all_ez = hn::Zero(d);
    auto all_across = hn::Zero(d);
    Phasor phase = fields.azimuth;
    for (int m = 0; m < fields.e.harmonics.modes(); ++m) {
      if (m > 1) phase.turn_by(fields.azimuth);
      const auto e = fields.e.mode(m, phase);
      const auto work_across = work.across(polar_u_sum, e, fields.b.mode(m, phase));
      add_to(work.total(work_across, e[kZ]), d, by_mode + m * next_mode + i);
      all_ez += e[kZ];
      all_across += work_across;
    }
    add_to(work.along(all_ez), d, along + i);
    add_to(all_across, d, across + i);
    if (external == nullptr) continue;
    const auto e = load_triple(d, scratch.external_e, i);
    const auto b = load_triple(d, scratch.external_b, i);
    add_to(work.total(work.across(u_sum, e, b), e[2]), d, external + i);
  }
}

template <class K, class Real>
void add_work(const PushSettings& settings, const ParticleBatch<Real>& batch,
              Workspace<Real>& scratch) {
  settings.frame.moves() ? add_work_in_frame<K, true>(settings, batch, scratch)
                         : add_work_in_frame<K, false>(settings, batch, scratch);
}

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
