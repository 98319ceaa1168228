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
  gamma = gamma_squared * inverse_root(d, gamma_squared);
  const auto factor = inverse(d, half * (gamma_squared + tau_squared));
  const Triple<D> midway = cross_plus(before, tau, scaled(gamma, before));
  return cross_plus(midway, scaled(factor, tau), scaled_plus(half_kick, e, before));
}

/// gamma_new - gamma_old = (q dt / m) E . (u_new + u_old) / (gamma_new + gamma_old) holds exactly
/// and is linear in E, so each part of E gets its own share. `path` is all of it but E.
template <class K, class D, class Real>
HWY_INLINE void add_work(D d, const Triple<D>& path, const Triple<D>& e,
                         const GatheredFields<K, D>& fields, const ParticleSchema& schema,
                         ParticleArray<Real>& particles, int i) {
  const Triple<D> polar_path = fields.to_polar(path);
  Harmonic<D> phase = fields.first;
  for (int m = 0; m < fields.planes.modes(); ++m) {
    if (m > 1) phase.turn_by(fields.first);
    add_to(dot_plus(fields.mode(0, m, phase), polar_path, hn::Zero(d)), d,
           particles.wide(schema.work_by_mode + m) + i);
  }
  add_to(e[2] * path[2], d, particles.wide(schema.work_z) + i);
  add_to(hn::MulAdd(e[0], path[0], e[1] * path[1]), d, particles.wide(schema.work_perp) + i);
}

/// A boosted frame's gamma beta (v x B)_z is laboratory work too. `turn` is all of that but B.
template <class K, class D, class Real>
HWY_INLINE void add_magnetic_work(D d, const Triple<D>& turn, const Triple<D>& b,
                                  const GatheredFields<K, D>& fields,
                                  const PushSettings<Real>& settings,
                                  ParticleArray<Real>& particles, int i) {
  const auto work_of = [](const Triple<D>& along, const Triple<D>& field) DUALWAKE_INLINE {
    return hn::NegMulAdd(along[1], field[0], along[0] * field[1]);
  };
  const ParticleSchema& schema = settings.schema;
  const Triple<D> polar_turn = fields.to_polar(turn);
  Harmonic<D> phase = fields.first;
  for (int m = 0; m < fields.planes.modes(); ++m) {
    if (m > 1) phase.turn_by(fields.first);
    add_to(work_of(polar_turn, fields.mode(kFirstOfB, m, phase)), d,
           particles.wide(schema.work_by_mode + m) + i);
  }
  add_to(work_of(turn, b), d, particles.wide(schema.work_perp) + i);
  if (!settings.external) return;
  add_to(work_of(turn, scaled_plus(constant(d, -1), fields.total(kFirstOfB), b)), d,
         particles.wide(schema.work_external) + i);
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

  for (int i = 0; i < count; i += kLanes<D>) {
    const GatheredFields<K, D> fields(work, i);
    const Triple<D> grid_e = fields.total(0);
    Triple<D> e = grid_e;
    Triple<D> b = fields.total(kFirstOfB);
    Triple<D> u;
    for (int c = 0; c < 3; ++c) {
      if (external) {
        e[c] += load_as(d, &work.gather.external[c][i]);
        b[c] += load_as(d, &work.gather.external[3 + c][i]);
      }
      u[c] = hn::Load(d, momentum[c] + i);
    }
    const auto half_kick = kick_per_charge * (level != nullptr ? load_as(d, level + i) : charge);
    auto turning_gamma = one;
    const Triple<D> pushed = kick(d, pusher, half_kick, e, b, u, turning_gamma);
    for (int c = 0; c < 3; ++c) hn::Store(pushed[c], d, momentum[c] + i);
    if constexpr (kPrecise) {
      for (int c = 0; c < 3 && schema.kick >= 0; ++c)
        hn::Store(pushed[c] - u[c], d, particles.wide(schema.kick + c) + start + i);
      if (schema.work_by_mode < 0) continue;
      const auto gamma_squared = dot_plus(pushed, pushed, one);
      const auto gammas =
          hn::MulAdd(gamma_squared, inverse_root(d, gamma_squared), hn::Sqrt(dot_plus(u, u, one)));
      const Triple<D> both = scaled_plus(one, u, pushed);
      Triple<D> path = scaled((half_kick + half_kick) / gammas, both);
      if (boosted) {
        // The laboratory's gamma changes by gamma (d gamma' + beta d u'_z).
        const auto gamma = constant(d, settings.frame.gamma());
        const auto lever = gamma * constant(d, settings.frame.beta()) * half_kick;
        path = scaled(gamma, path);
        path[2] += lever + lever;
        add_magnetic_work(d, scaled(lever / turning_gamma, both), b, fields, settings, particles,
                          start + i);
      }
      add_work(d, path, grid_e, fields, schema, particles, start + i);
      if (!external) continue;
      add_to(dot_plus(scaled_plus(hn::Neg(one), grid_e, e), path, hn::Zero(d)), d,
             particles.wide(schema.work_external) + start + i);
    }
  }
  // In a loop of their own, the roots of several vectors overlap.
  for (int i = 0; i < count; i += kLanes<D>) {
    Triple<D> u;
    for (int c = 0; c < 3; ++c) u[c] = hn::Load(d, momentum[c] + i);
    const auto inverse_gamma = inverse_root(d, dot_plus(u, u, one));
    for (int c = 0; c < 3; ++c) {
      const auto from = hn::Load(d, position[c] + i);
      const auto moved = c == 2 && boosted ? from + in_grains(d, step[c] * u[c] * inverse_gamma)
                                           : hn::MulAdd(step[c] * u[c], inverse_gamma, from);
      hn::Store(moved, d, position[c] + i);
      if constexpr (kPrecise) store_as(moved, d, particles.column(c) + start + i);
    }
  }
}

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
