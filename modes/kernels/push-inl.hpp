// The push and the work: x from n to n + 1, u from n - 1/2 to n + 1/2.

#if defined(DUALWAKE_PUSH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DUALWAKE_PUSH_INL
#undef DUALWAKE_PUSH_INL
#else
#define DUALWAKE_PUSH_INL
#endif

#include "modes/kernels/gather-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {

template <class V>
HWY_INLINE V dot_plus(const std::array<V, 3>& a, const std::array<V, 3>& b, V offset) {
  return hn::MulAdd(a[2], b[2], hn::MulAdd(a[1], b[1], hn::MulAdd(a[0], b[0], offset)));
}

/// offset + a x b
template <class V>
HWY_INLINE std::array<V, 3> cross_plus(const std::array<V, 3>& a, const std::array<V, 3>& b,
                                       const std::array<V, 3>& offset) {
  return {hn::NegMulAdd(a[2], b[1], hn::MulAdd(a[1], b[2], offset[0])),
          hn::NegMulAdd(a[0], b[2], hn::MulAdd(a[2], b[0], offset[1])),
          hn::NegMulAdd(a[1], b[0], hn::MulAdd(a[0], b[1], offset[2]))};
}

template <class V>
HWY_INLINE std::array<V, 3> scaled(V factor, const std::array<V, 3>& a) {
  return {factor * a[0], factor * a[1], factor * a[2]};
}

/// offset + factor a
template <class V>
HWY_INLINE std::array<V, 3> scaled_plus(V factor, const std::array<V, 3>& a,
                                        const std::array<V, 3>& offset) {
  return {hn::MulAdd(factor, a[0], offset[0]), hn::MulAdd(factor, a[1], offset[1]),
          hn::MulAdd(factor, a[2], offset[2])};
}

/// Half a kick, a rotation and half a kick; `half_kick` is q dt / 2m. Higuera and Cary (Phys.
/// Plasmas 24, 052104, 2017) differ from Boris only in the `gamma` of the rotation.
template <class D>
HWY_INLINE Triple<D> kick(D d, Pusher pusher, hn::Vec<D> half_kick, const Triple<D>& e,
                          const Triple<D>& b, const Triple<D>& u, hn::Vec<D>& gamma) {
  const auto one = constant(d, 1);
  const auto half = constant(d, 0.5);
  const Triple<D> before = scaled_plus(half_kick, e, u);
  const Triple<D> tau = scaled(half_kick, b);
  const auto tau_squared = dot_plus(tau, tau, hn::Zero(d));
  auto gamma_squared = dot_plus(before, before, one);
  if (pusher == Pusher::kHigueraCary) {
    const auto sigma = half * (gamma_squared - tau_squared);
    const auto along = dot_plus(before, tau, hn::Zero(d));
    gamma_squared =
        sigma + hn::Sqrt(hn::MulAdd(sigma, sigma, hn::MulAdd(along, along, tau_squared)));
  }
  // With t = tau / gamma and s = 2 t / (1 + t^2), u' = u + (u + u x t) x s. Multiplied out, the
  // root and the division do not wait for each other.
  gamma = root(d, gamma_squared);
  const auto factor = inverse(d, half * (gamma_squared + tau_squared));
  const Triple<D> midway = cross_plus(before, tau, scaled(gamma, before));
  return cross_plus(midway, scaled(factor, tau), scaled_plus(half_kick, e, before));
}

/// E or B, as in GatheredFields.
template <class D, class Real>
HWY_INLINE Triple<D> external_field(D d, int field, int i, const Workspace<Real>& work) {
  const auto& values = work.gather.external;
  return {load_as(d, &values[field][i]), load_as(d, &values[field + 1][i]),
          load_as(d, &values[field + 2][i])};
}

/// What the works need to know of a batch's kicks.
struct Kicks {
  alignas(64) BatchValues<double, 3> both;  ///< u_old + u_new
  /// q dt / 2m, the old gamma squared, and the gamma of the rotation.
  alignas(64) std::array<double, kBatch> half_kick, old_squared, turning_gamma;
  alignas(64) std::array<double, kBatch> per_field;  ///< q dt / m / (gamma_old + gamma_new)
};

/// gamma_new - gamma_old = (q dt / m) E . (u_new + u_old) / (gamma_new + gamma_old) holds exactly
/// and is linear in E, so each part of E gets its own share. The laboratory's gamma changes by
/// gamma (d gamma' + beta d u'_z), in which (v x B)_z does work too.
template <class K, bool kBoosted, class Real>
HWY_INLINE void add_work(const PushSettings<Real>& settings, const Kicks& kicks,
                         ParticleArray<Real>& particles, int start, int count,
                         const Workspace<Real>& work) {
  using D = Full<double>;
  const D d;
  const ParticleSchema& schema = settings.schema;
  double* const by_mode = particles.wide(schema.work_by_mode) + start;
  const std::ptrdiff_t next_mode = particles.wide(1) - particles.wide(0);
  double* const along = particles.wide(schema.work_z) + start;
  double* const across = particles.wide(schema.work_perp) + start;
  double* const external =
      settings.external ? particles.wide(schema.work_external) + start : nullptr;
  const auto gamma = constant(d, settings.frame.gamma());
  const auto gamma_beta = gamma * constant(d, settings.frame.beta());
  for (int i = 0; i < count; i += kLanes<D>) {
    const GatheredFields<K, D> fields(work, i);
    Triple<D> both;
    for (int c = 0; c < 3; ++c) both[c] = hn::Load(d, &kicks.both[c][i]);
    auto of_e = hn::Load(d, &kicks.per_field[i]);
    auto of_b = hn::Zero(d);
    auto of_ez = of_e * both[kZ];
    if constexpr (kBoosted) {
      const auto lever = gamma_beta * hn::Load(d, &kicks.half_kick[i]);
      of_e *= gamma;
      of_b = lever / hn::Load(d, &kicks.turning_gamma[i]);
      of_ez = hn::MulAdd(gamma, of_ez, lever + lever);
    }
    const auto transverse_work = [&](const Triple<D>& u, const Triple<D>& e,
                                     const Triple<D>& b) DUALWAKE_INLINE {
      const auto electric = of_e * hn::MulAdd(u[0], e[0], u[1] * e[1]);
      return kBoosted ? hn::MulAdd(of_b, hn::NegMulAdd(u[1], b[0], u[0] * b[1]), electric)
                      : electric;
    };
    const Triple<D> polar = fields.to_polar(both);
    auto along_sum = hn::Zero(d);
    auto across_sum = hn::Zero(d);
    Phasor<D> phase = fields.first;
    for (int m = 0; m < fields.harmonics.modes(); ++m) {
      if (m > 1) phase.turn_by(fields.first);
      const Triple<D> e = fields.mode(0, m, phase);
      const auto transverse = transverse_work(polar, e, fields.mode(kFirstOfB, m, phase));
      add_to(hn::MulAdd(of_ez, e[kZ], transverse), d, by_mode + m * next_mode + i);
      along_sum += e[kZ];
      across_sum += transverse;
    }
    add_to(of_ez * along_sum, d, along + i);
    add_to(across_sum, d, across + i);
    if (external == nullptr) continue;
    const Triple<D> e = external_field(d, 0, i, work);
    add_to(
        hn::MulAdd(of_ez, e[kZ], transverse_work(both, e, external_field(d, kFirstOfB, i, work))),
        d, external + i);
  }
}

/// Rounds a step of under a cell to half the lattice's grain.
template <class D>
HWY_INLINE hn::Vec<D> in_grains(D d, hn::Vec<D> step) {
  const auto large = constant(d, 12);
  return sizeof(hn::TFromD<D>) == sizeof(float) ? (step + large) - large : step;
}

/// Pushes the batch that starts at particle `start`, in double precision if `kPrecise`.
template <class K, bool kPrecise, class Real>
HWY_INLINE void push(const PushSettings<Real>& settings, ParticleArray<Real>& particles, int start,
                     int count, const Workspace<Real>& work) {
  using State = std::conditional_t<kPrecise, double, Real>;
  using D = Full<State>;
  const D d;
  const ParticleSchema& schema = settings.schema;
  std::array<State*, 3> position{};
  std::array<State*, 3> momentum{};
  for (int c = 0; c < 3; ++c) {
    if constexpr (kPrecise) {
      position[c] = particles.wide(c) + start;
      momentum[c] = particles.wide(ParticleSchema::kWideMomentum + c) + start;
    } else {
      position[c] = particles.column(c) + start;
      momentum[c] = particles.column(schema.momentum + c) + start;
    }
  }
  const Real* level = schema.level >= 0 ? particles.column(schema.level) + start : nullptr;
  const auto kick_per_charge = constant(d, settings.kick_time / (2 * settings.mass));
  const auto charge = constant(d, settings.charge);
  const Triple<D> step{constant(d, settings.drift_time / settings.transverse_unit),
                       constant(d, settings.drift_time / settings.transverse_unit),
                       constant(d, settings.drift_time)};
  const auto one = constant(d, 1);
  const bool external = static_cast<bool>(settings.external);
  const Pusher pusher = settings.pusher;
  const bool boosted = settings.frame.moves();
  [[maybe_unused]] Kicks kicks;

  for (int i = 0; i < count; i += kLanes<D>) {
    const GatheredFields<K, D> fields(work, i);
    Triple<D> e = fields.total(0);
    Triple<D> b = fields.total(kFirstOfB);
    if (external) {
      e = scaled_plus(one, external_field(d, 0, i, work), e);
      b = scaled_plus(one, external_field(d, kFirstOfB, i, work), b);
    }
    Triple<D> u;
    for (int c = 0; c < 3; ++c) u[c] = hn::Load(d, momentum[c] + i);
    const auto half_kick = kick_per_charge * (level != nullptr ? load_as(d, level + i) : charge);
    auto turning_gamma = one;
    const Triple<D> pushed = kick(d, pusher, half_kick, e, b, u, turning_gamma);
    for (int c = 0; c < 3; ++c) hn::Store(pushed[c], d, momentum[c] + i);
    if constexpr (kPrecise) {
      for (int c = 0; c < 3 && schema.kick >= 0; ++c)
        hn::Store(pushed[c] - u[c], d, particles.wide(schema.kick + c) + start + i);
      for (int c = 0; c < 3; ++c) hn::Store(u[c] + pushed[c], d, &kicks.both[c][i]);
      hn::Store(half_kick, d, &kicks.half_kick[i]);
      hn::Store(dot_plus(u, u, one), d, &kicks.old_squared[i]);
      hn::Store(turning_gamma, d, &kicks.turning_gamma[i]);
    }
  }
  // In a loop of their own, the roots of several vectors overlap.
  for (int i = 0; i < count; i += kLanes<D>) {
    Triple<D> u;
    for (int c = 0; c < 3; ++c) u[c] = hn::Load(d, momentum[c] + i);
    auto inverse_gamma = one;
    if constexpr (kPrecise) {
      // Also without works, so that asking for them changes no bit of a precise orbit.
      const auto gamma = hn::Sqrt(dot_plus(u, u, one));
      const auto gammas = gamma + hn::Sqrt(hn::Load(d, &kicks.old_squared[i]));
      const auto inverse_of_both = one / (gamma * gammas);
      const auto half_kick = hn::Load(d, &kicks.half_kick[i]);
      hn::Store((half_kick + half_kick) * gamma * inverse_of_both, d, &kicks.per_field[i]);
      inverse_gamma = gammas * inverse_of_both;
    } else {
      inverse_gamma = inverse_root(d, dot_plus(u, u, one));
    }
    for (int c = 0; c < 3; ++c) {
      const auto from = hn::Load(d, position[c] + i);
      const auto moved = c == 2 && boosted ? from + in_grains(d, step[c] * u[c] * inverse_gamma)
                                           : hn::MulAdd(step[c] * u[c], inverse_gamma, from);
      hn::Store(moved, d, position[c] + i);
      if constexpr (kPrecise) store_as(moved, d, particles.column(c) + start + i);
    }
  }
  if (!kPrecise || schema.work_by_mode < 0) return;
  boosted ? add_work<K, true>(settings, kicks, particles, start, count, work)
          : add_work<K, false>(settings, kicks, particles, start, count, work);
}

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
