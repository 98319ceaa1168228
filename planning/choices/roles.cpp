// What each species is to the experiment: plasma, source, dopant or beam.

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "core/particles/particle_view.hpp"
#include "planning/choices/choices.hpp"

namespace dualwake {
namespace {

/// Of all electrons: fewer are a beam, and more a part of the plasma.
constexpr double kMostForBeam = 0.3;
/// Above this, single precision loses a weak field's kicks.
constexpr double kFastGamma = 20;

/// The density of the electrons that an element can give to some receivers.
double electrons_for(const Conditions& conditions, int index,
                     const std::function<bool(int)>& counts) {
  const Species& ions = conditions.deck.species[index];
  if (!ions.plasma || !ions.ionizes()) return 0;
  const auto levels =
      std::count_if(ions.electrons.begin() + ions.charge_state(), ions.electrons.end(), counts);
  return conditions.plan.surveys[index].peak_density * static_cast<double>(levels);
}

/// Why a species without particles of its own becomes a beam; empty if it does not.
std::string why_beam_receiver(const Conditions& conditions, int index) {
  const std::vector<Species>& all = conditions.deck.species;
  if (all[index].plasma) return {};
  double received = 0;
  bool takes_outer = false;
  for (int s = 0; s < std::ssize(all); ++s) {
    received += electrons_for(conditions, s, [&](int receiver) { return receiver == index; });
    for (const int level : all[s].ionizable_states()) {
      takes_outer = takes_outer ||
                    (all[s].electrons[level] == index && level < all[s].element->outer_electrons());
    }
  }
  if (all[index].test) return "it takes test electrons";
  if (!takes_outer) return "it takes only the electrons of inner shells";
  if (received >= kMostForBeam * conditions.plan.electron_density) return {};
  return "it takes few of the plasma's electrons";
}

double beam_electrons(const Conditions& conditions, int index) {
  return electrons_for(conditions, index, [&](int receiver) {
    return !why_beam_receiver(conditions, receiver).empty();
  });
}

bool is_dopant(const Conditions& conditions, int index) {
  const double electrons = beam_electrons(conditions, index);
  return electrons > 0 && (conditions.deck.species[index].test ||
                           electrons < kMostForBeam * conditions.plan.electron_density);
}

/// A dopant's electrons are born inside the wake. They are trapped first, and load it.
bool dopant_loads_wake(const Conditions& conditions, int index) {
  const std::vector<PlasmaSurvey>& surveys = conditions.plan.surveys;
  for (int s = 0; s < std::ssize(surveys); ++s) {
    const Species& species = conditions.deck.species[s];
    if (!species.test && is_dopant(conditions, s) && conditions.opens_inner_shell(species) &&
        surveys[s].filled_length() > surveys[index].filled_length() / 2)
      return true;
  }
  return false;
}

/// Why a pulse's wake breaks on its own; empty if none does.
std::string why_wake_breaks(const Conditions& conditions) {
  for (std::size_t i = 0; i < conditions.wakes.size(); ++i) {
    const WakeScales& wake = conditions.wakes[i];
    const Pulse& pulse = conditions.plan.pulses[i];
    const std::string& name = conditions.deck.lasers[i].name;
    // Three quarters of the threshold of Benedetti et al., Phys. Plasmas 20, 103108 (2013), since
    // a pulse that focuses itself overshoots.
    const double wake_gamma = pulse.wavenumber * wake.skin_depth / std::numbers::sqrt3;
    if (wake.driving_a0 > 0.75 * 2.75 * std::hypot(1, wake_gamma / 22))
      return fmt::format("laser '{}' reaches about a0 = {:.2g}, and its wake breaks", name,
                         wake.a0);
    if (wake.power_over_critical > 0.5 && pulse.duration > wake.plasma_wavelength())
      return fmt::format("laser '{}' is long and strong enough to modulate itself", name);
  }
  return {};
}

Chosen<Role> role_of_plasma(const Conditions& conditions, int index) {
  const Species& species = conditions.deck.species[index];
  if (const double gamma = gamma_of(species.plasma->drift_u); gamma > kFastGamma)
    return {Role::kBeam, fmt::format("it drifts at gamma = {:.3g}", gamma)};
  if (is_dopant(conditions, index))
    return {Role::kDopant, "it gives a beam, and few of the plasma's electrons"};
  if (!species.ionizes() && (species.charge > 0 || !species.mobile))
    return {Role::kPlasma, "it has no electrons to be trapped"};
  if (conditions.opens_inner_shell(species))
    return {Role::kSource, "a pulse opens its inner shell inside the wake"};
  const bool is_steep =
      conditions.has_bubble ||
      std::ranges::any_of(conditions.wakes, [](const WakeScales& wake) { return wake.a0 > 1.2; });
  if (is_steep && conditions.shortest_fall < 100 * 2 * kPi * conditions.skin_depth()) {
    return {Role::kSource,
            fmt::format("the wake can trap it where the density falls, over {:.3g} um",
                        conditions.microns(conditions.shortest_fall))};
  }
  if (is_steep && std::ranges::count(conditions.deck.lasers, -1, &Laser::direction) > 0)
    return {Role::kSource, "colliding pulses can put its electrons into the wake"};
  const std::string breaking = why_wake_breaks(conditions);
  if (breaking.empty()) return {Role::kPlasma, "no wake is strong enough to trap it"};
  if (dopant_loads_wake(conditions, index))
    return {Role::kPlasma, "a dopant's electrons are trapped first, and load the wake"};
  return {Role::kSource, breaking};
}

}  // namespace

Chosen<Role> choose_role(const Conditions& conditions, int species) {
  const Species& own = conditions.deck.species[species];
  if (own.is_beam()) return {Role::kBeam, "the deck gives its particles"};
  if (own.plasma) return role_of_plasma(conditions, species);
  const std::string reason = why_beam_receiver(conditions, species);
  if (!reason.empty()) return {Role::kBeam, reason};
  return {Role::kPlasma, "it takes the electrons that carry the wake"};
}

Role role_by_work(const Conditions& conditions, int species) {
  const std::vector<Species>& all = conditions.deck.species;
  if (all[species].work || all[species].is_beam()) return Role::kBeam;
  double total = 0;
  for (std::size_t s = 0; s < all.size(); ++s)
    total += conditions.plan.surveys[s].peak_density * all[s].responding_electrons();
  const double electrons =
      electrons_for(conditions, species, [&](int receiver) { return all[receiver].work; });
  const bool dopes = electrons > 0 && !all[species].mobile &&
                     (all[species].test || electrons < kMostForBeam * total);
  return dopes ? Role::kDopant : Role::kPlasma;
}

}  // namespace dualwake
