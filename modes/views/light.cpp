// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modes/views/light.cpp"
#include "modes/views/light.hpp"

#include <hwy/foreach_target.h>

#include "core/support/random.hpp"
#include "modes/kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {
namespace {

using Doubles = hn::Vec<Full<double>>;
using Floats = hn::Vec<Full<float>>;

/// What the bins of a particle's light follow from. Single precision is enough for those.
struct Rays {
  alignas(64) std::array<Light::Column<float>, 3> u;
  /// Across the orbit's plane, and so long that it turns u by 1 / gamma.
  std::array<Light::Column<float>, 3> spread;
  Light::Column<float> critical;  ///< over the lowest that is binned
  Light::Column<float> quantile;  ///< of the angle out of the plane
};

struct Push {
  Triple<Doubles> after, kick;
  Doubles weight, duration, ended;
};

HWY_INLINE Push load_push(const Pushes& pushes, int i) {
  const Full<double> d;
  Push push;
  for (int c = 0; c < 3; ++c) {
    push.after[c] = hn::Load(d, pushes.momentum[c] + i);
    push.kick[c] = hn::Load(d, pushes.kick[c] + i);
  }
  push.weight = hn::Load(d, pushes.weights + i);
  push.duration = constant(d, pushes.dt);
  push.ended = constant(d, static_cast<double>(pushes.step) * pushes.dt);
  return push;
}

HWY_INLINE void push_to_lab(const Frame& frame, const Pushes& pushes, int i, Push& push) {
  const Full<double> d;
  const Doubles one = constant(d, 1);
  const Doubles beta = constant(d, frame.beta());
  const Doubles frame_gamma = constant(d, frame.gamma());
  const Triple<Doubles> before = scaled_plus(constant(d, -1), push.kick, push.after);
  const Doubles gamma_before = sqrt(dot_plus(before, before, one));
  const Doubles gamma_after = sqrt(dot_plus(push.after, push.after, one));
  const Doubles velocity = (before[2] + push.after[2]) / (gamma_before + gamma_after);
  push.duration = constant(d, pushes.dt * frame.contraction()) * mul_add(beta, velocity, one);
  push.after[2] = frame_gamma * mul_add(beta, gamma_after, push.after[2]);
  push.kick[2] = push.after[2] - frame_gamma * mul_add(beta, gamma_before, before[2]);
  const Event origin = frame.to_lab({static_cast<double>(pushes.step) * pushes.dt, pushes.origin});
  push.ended = mul_add(constant(d, frame.contraction() * frame.beta()), hn::Load(d, pushes.z + i),
                       constant(d, origin.t));
  push.weight = hn::IfThenElseZero(push.ended > hn::Zero(d),
                                   push.weight * constant(d, frame.weight_to_lab(1)));
}

/// Returns whether any particle radiates.
bool find_energies(const Frame& frame, const Units& units, const Species& species,
                   const Pushes& pushes, Light& light, Rays& rays) {
  const Full<double> d;
  const Doubles zero = hn::Zero(d);
  const double min_kinetic = species.radiation->min_energy / species.mass;
  const Doubles least_u_squared = constant(d, min_kinetic * (min_kinetic + 2));
  const Doubles joules =
      constant(d, square(species.charge * si::kElementaryCharge) * units.weight() /
                      (6 * kPi * si::kPermittivity * si::kLightSpeed * units.time()));
  const Doubles ev = constant(d, si::kReducedPlanck / si::kElementaryCharge / units.time());
  bool any = false;
  for (int i = 0; i < round_up(pushes.count, kMaxLanes); i += kLanes<Full<double>>) {
    Push push = load_push(pushes, i);
    if (frame.moves()) push_to_lab(frame, pushes, i, push);
    const Triple<Doubles> u = scaled_plus(constant(d, -0.5), push.kick, push.after);
    const Triple<Doubles> normal = cross_plus(u, push.kick, {zero, zero, zero});
    const Doubles u_squared = dot(u, u);
    const Doubles normal_length = sqrt(dot(normal, normal));
    // Within a kick of rest, as at its birth, a particle has no direction to turn from.
    const auto turns = hn::And(normal_length > zero, u_squared >= dot(push.kick, push.kick));
    const auto counts = hn::And(push.weight > zero, dot(push.after, push.after) >= least_u_squared);
    const auto radiates = hn::And(turns, counts);
    any = any || !hn::AllFalse(d, radiates);

    const Doubles u_length = sqrt(u_squared);
    const Doubles gamma = sqrt(u_squared + constant(d, 1));
    const Doubles turning = normal_length / (u_length * push.duration);
    const Doubles duration = push.weight * push.duration;
    const Doubles critical = ev * critical_frequency(gamma, u_length, turning);
    hn::Store(hn::IfThenElseZero(radiates, joules * synchrotron_power(gamma, turning) * duration),
              d, &light.energy[i]);
    hn::Store(critical, d, &light.critical[i]);
    hn::Store(duration, d, &light.duration[i]);
    hn::Store(mul_add(u[0], u[0], u[1] * u[1]), d, &light.transverse_u_squared[i]);
    hn::Store(push.ended - push.duration, d, &light.begun[i]);

    const Doubles spread = u_length / (gamma * normal_length);
    for (int c = 0; c < 3; ++c) {
      store_as(u[c], d, &rays.u[c][i]);
      store_as(spread * normal[c], d, &rays.spread[c][i]);
    }
    store_as(critical * constant(d, 1 / Light::kLowestCritical), d, &rays.critical[i]);
  }
  return any;
}

#if HWY_TARGET == HWY_SCALAR
void draw_quantiles(std::uint64_t seed, const Pushes& pushes, Light::Column<float>& quantiles) {
  const auto counter = static_cast<std::uint32_t>(pushes.step);
  for (int i = 0; i < pushes.count; ++i)
    quantiles[i] =
        static_cast<float>(Random(seed).uniform(pushes.ids[i], Draw::kRadiation, counter)[0]);
}
#else
/// The first number of Random::uniform, three times as fast as a compiler vectorises that. Each
/// word of philox4x32 is the lower half of a lane, and the upper half is ignored.
void draw_quantiles(std::uint64_t seed, const Pushes& pushes, Light::Column<float>& quantiles) {
  const Full<std::uint64_t> d;
  const hn::Repartition<std::uint32_t, Full<std::uint64_t>> halves;
  const int count = round_up(pushes.count, kMaxLanes);
  alignas(64) Light::Column<std::uint64_t> bits;
  for (int i = 0; i < count; i += kLanes<Full<std::uint64_t>>) {
    auto word0 = hn::Load(d, pushes.ids + i);
    auto word1 = hn::ShiftRight<32>(word0);
    auto word2 = hn::Set(d, static_cast<std::uint64_t>(Draw::kRadiation));
    auto word3 = hn::Set(d, static_cast<std::uint64_t>(pushes.step));
    for (std::uint64_t round = 0; round < 10; ++round) {
      const auto first = hn::MulEven(hn::BitCast(halves, word0), hn::Set(halves, 0xD2511F53));
      const auto second = hn::MulEven(hn::BitCast(halves, word2), hn::Set(halves, 0xCD9E8D57));
      word0 = hn::ShiftRight<32>(second) ^ (word1 ^ hn::Set(d, seed + round * 0x9E3779B9));
      word2 = hn::ShiftRight<32>(first) ^ (word3 ^ hn::Set(d, (seed >> 32U) + round * 0xBB67AE85));
      word1 = second;
      word3 = first;
    }
    hn::Store(word0, d, &bits[i]);
  }
  for (int i = 0; i < count; ++i)
    quantiles[i] = static_cast<float>((static_cast<std::uint32_t>(bits[i]) + 0.5) * 0x1p-32);
}
#endif

void find_bins(const RadiationRequest& request, int count, const Rays& rays, Light& light) {
  const Full<float> d;
  const hn::RebindToSigned<Full<float>> whole;
  const Floats zero = hn::Zero(d);
  const Floats bins = constant(d, request.angle_bins);
  const Floats per_radian = constant(d, request.angle_bins / (2 * request.angle_max));
  for (int i = 0; i < count; i += kLanes<Full<float>>) {
    const Floats place =
        log(hn::Load(d, &rays.critical[i])) * constant(d, Light::kPerDecade / std::numbers::ln10);
    hn::Store(
        hn::IfThenElseZero(place > zero, min(place, constant(d, Light::kCriticalBins - 1.001))), d,
        &light.place[i]);

    const Floats angle = angle_out_of_plane(hn::Load(d, &rays.quantile[i]));
    Triple<Floats> ray;
    for (int c = 0; c < 3; ++c)
      ray[c] = mul_add(angle, hn::Load(d, &rays.spread[c][i]), hn::Load(d, &rays.u[c][i]));
    auto seen = ray[2] > zero;  // no bin lies beyond a right angle
    Floats bin = zero;
    for (int c = 0; c < 2; ++c) {
      const Floats own =
          floor(mul_add(hn::Atan(d, ray[c] / ray[2]), per_radian, bins * constant(d, 0.5)));
      seen = hn::And(seen, hn::And(own >= zero, own < bins));
      bin = mul_add(bin, bins, own);
    }
    hn::Store(hn::ConvertTo(whole, hn::IfThenElse(seen, bin, constant(d, -1))), whole,
              &light.angle_bin[i]);
  }
}

}  // namespace

void find_group_light(const Deck& deck, const Deck& lab_deck, int species, const Pushes& pushes,
                      Light& light) {
  const Species& kind = lab_deck.species[species];
  Rays rays;
  if (!find_energies(deck.frame, lab_deck.units, kind, pushes, light, rays)) return;
  draw_quantiles(lab_deck.numerics.seed, pushes, rays.quantile);
  find_bins(*kind.radiation, pushes.count, rays, light);
}

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dualwake {

HWY_EXPORT(find_group_light);

void find_light(const Deck& deck, const Deck& lab_deck, int species, const Pushes& pushes,
                Light& light) {
  HWY_DYNAMIC_DISPATCH(find_group_light)(deck, lab_deck, species, pushes, light);
}

}  // namespace dualwake
#endif
