#include "diagnostics/light/emission.hpp"

#include "diagnostics/light/rays.hpp"
#include "diagnostics/light/swerve.hpp"

namespace dualwake {
namespace {

/// Above the lowest of the EnergyPoints.
float decades_of(double ev) {
  return std::log2(static_cast<float>(ev * (1 / EnergyPoints::kLowest))) * 0.30103F;
}

}  // namespace

Emission::Emission(const Deck& deck, int species, double pushes, int turns) : deck_(&deck) {
  const Species& own = deck.species[species];
  is_quantum_ = own.recoils && deck.numerics.reaction >= Reaction::kCorrected;
  per_power_ = pushes * turns * square(own.charge) * deck.units.radiation_time() *
               deck.units.energy() / unit_of_light(deck, species);
  ev_per_frequency_ = deck.units.compton_length() * si::kElectronRestEv;
  per_radius_ = 1 / deck.grid.r_max();
  // Enough for smooth maps, and no more.
  const auto given = static_cast<double>(own.beam_count());
  rays_ = given > 0 ? std::min(8192 * turns / given, 64.0) : 0.25;
}

void Emission::add(std::span<const LabPush> pushes) {
  const auto count = static_cast<int>(pushes.size());
  std::array<Flash, kMostAtOnce> flashes;
  for (int i = 0; i < count; ++i) flashes[i] = flash_of(pushes[i]);
  for (int i = 0; i < count; ++i) add_totals(pushes[i], flashes[i]);

  std::array<float, kMostAtOnce> places;
  for (int i = 0; i < count; ++i)
    places[i] = kCriticalPoints.place_of(decades_of(flashes[i].critical_ev));
  for (int i = 0; i < count; ++i) {
    const int row = is_quantum_ ? kChiBins.of(flashes[i].chi) : 0;
    add_by_critical(LightSums::kByCritical + row * kCriticalPoints.count(), places[i],
                    flashes[i].energy);
  }

  std::array<std::array<std::uint64_t, 2>, kMostAtOnce> draws;
  for (int i = 0; i < count; ++i) {
    draws[i] = philox2x64({pushes[i].id, static_cast<std::uint64_t>(pushes[i].step)},
                          deck_->numerics.seed, 6);
  }
  for (int i = 0; i < count; ++i) {
    const auto rays = static_cast<int>(rays_ + static_cast<double>(draws[i][0] >> 11U) * 0x1p-53);
    if (rays > 0 && flashes[i].energy > 0) add_rays(pushes[i], flashes[i], rays, draws[i][1]);
  }
}

inline auto Emission::flash_of(const LabPush& push) const -> Flash {
  const Swerve swerve(push.before, push.after, push.duration);
  if (!(swerve.turning > 0)) return {.critical_ev = 1};
  Flash flash{per_power_ * push.weight * swerve.power() * push.duration,
              ev_per_frequency_ * swerve.critical_frequency()};
  if (!is_quantum_) return flash;
  flash.chi = flash.critical_ev / (1.5 * si::kElectronRestEv * swerve.gamma);
  flash.energy *= physics::quantum_power_factor(flash.chi);
  return flash;
}

inline void Emission::add_totals(const LabPush& push, const Flash& flash) {
  totals_[LightSums::kEnergy] += flash.energy;
  totals_[LightSums::kCriticalMoment] += flash.energy * flash.critical_ev * 1e-6;
  for (int c = 0; c < 2; ++c) {
    const double place = push.position[c] * per_radius_;
    totals_[LightSums::kPlaceMoments + c] += flash.energy * place;
    totals_[LightSums::kPlaceMoments + 2 + c] += flash.energy * place * place;
  }
}

inline void Emission::add_by_critical(int first, float place, double energy) {
  const auto below = static_cast<int>(place);
  Term& term = gathering_[static_cast<std::size_t>(first + below) % gathering_.size()];
  if (term.index != first + below) {
    if (term.index >= 0) terms_.push_back(term);
    term = {first + below};
  }
  term.add(energy, place - static_cast<float>(below));
}

void Emission::add_rays(const LabPush& push, const Flash& flash, int count, std::uint64_t draw) {
  using namespace physics;
  const double energy = flash.energy / rays_;
  const double microns = deck_->units.length / si::kMicron;
  if (const int cell =
          kSourceSquares.cell_of(microns * push.position[0], microns * push.position[1]);
      cell >= 0)
    add_between(LightSums::kBySource + cell, 0, count * energy);
  // A ray has no chi, but the mean energy of its photons.
  const double softer = is_quantum_
                            ? quantum_diffusion_factor(flash.chi) /
                                  (quantum_diffusion_factor(0.0) * quantum_power_factor(flash.chi))
                            : 1;
  const float decades = decades_of(flash.critical_ev * softer);
  const Vector3 kick = scaled_plus(-1.0, push.before, push.after);
  const Bend bend(scaled_plus(-0.5, kick, push.after), kick);
  for (int i = 0; i < count; ++i) {
    constexpr std::uint64_t kStride = 1565;  // spreads any number of rays evenly over the pattern
    const Ray& ray = ray_pattern()[(draw + i * kStride) % kRays];
    const auto [x, y, z] = bend.direction_of(ray);
    add_between(LightSums::kByRing +
                    kRings.of(angle_to_axis(std::sqrt(x * x + y * y), z)) * kRayPoints.count(),
                kRayPoints.place_of(decades - ray.softening), energy);
    if (z > 0)
      add_between(
          LightSums::kByAngles + kAngleSquares.cell_of(angle_to_axis(x, z), angle_to_axis(y, z)), 0,
          energy);
  }
}

void Emission::add_between(int first, float place, double energy) {
  const auto below = static_cast<int>(place);
  terms_.emplace_back(Term{first + below}).add(energy, place - static_cast<float>(below));
}

void Emission::add_to(LightSums& light) const {
  for (int i = 0; i < std::ssize(totals_); ++i) light.sums[i] += totals_[i];
  for (const auto terms : {std::span<const Term>(terms_), std::span<const Term>(gathering_)}) {
    for (const auto& [index, first, second] : terms) {
      if (first > 0) light.sums[index] += first;
      if (second > 0) light.sums[index + 1] += second;
    }
  }
}

}  // namespace dualwake
