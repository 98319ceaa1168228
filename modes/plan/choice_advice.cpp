// Warnings about values that the deck sets against the choice.

#include <fmt/format.h>

#include "modes/plan/adviser.hpp"
#include "modes/plan/choices.hpp"

namespace dualwake {
namespace {

void check_ions(Adviser& adviser) {
  const Deck& deck = adviser.deck;
  double positive = 0;
  for (int s = 0; s < std::ssize(deck.species); ++s) {
    const Species& species = deck.species[s];
    if (!species.test) positive += species.charge * adviser.plan.surveys[s].peak_density;
    if (species.element == nullptr || species.mobile) continue;
    if (const auto [moves, reason] = choose_mobility(adviser.conditions, s); moves)
      adviser.warn("species." + species.name + ".mobile", "is false, but " + reason);
  }
  // The deck does not say which ions the background stands for, so nothing can be chosen.
  const double change = ion_response(adviser.conditions) * si::kElectronMass / si::kProtonMass;
  if (-positive < adviser.conditions.wake_density / 2 || change < 5 * kMostIonResponse) return;
  for (const Species& species : deck.species) {
    if (!species.plasma || species.test || species.charge > 0 || species.element != nullptr)
      continue;
    adviser.warn("species." + species.name,
                 "has a fixed background for ions, but the driver would move light ones; add them "
                 "as a species with an element and a charge_state, or use a gas");
    return;
  }
}

}  // namespace

void advise_on_choices(Adviser& adviser) {
  const Deck& deck = adviser.deck;
  const Conditions& conditions = adviser.conditions;
  if (const std::string reason = why_third_mode(conditions);
      deck.grid.modes == 2 && !reason.empty()) {
    adviser.warn("grid.modes",
                 fmt::format("2 are too few, since {}: W_DLA can be a third too high, and the "
                             "emittances far off. Set modes = 3, or leave it out",
                             reason));
  }
  if (const auto [precision, reason] = choose_precision(conditions);
      precision == Precision::kDouble && deck.numerics.precision != precision)
    adviser.warn("numerics.precision", "is \"single\", but " + reason + "; leave it out");
  if (deck.numerics.compensation == Compensation::kBoth) {
    for (std::size_t s = 0; s < deck.species.size(); ++s) {
      if (grid_heating(conditions, s, deck.numerics.shape, 6) <= harmless_heating(deck)) continue;
      adviser.warn("numerics.compensation",
                   fmt::format("along r doubles the grid's heating of '{}'; leave it out",
                               deck.species[s].name));
    }
  }
  check_ions(adviser);
}

}  // namespace dualwake
