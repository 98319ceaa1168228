#include "planning/plan_run.hpp"

#include <algorithm>
#include <utility>

#include "core/support/errors.hpp"
#include "core/support/text.hpp"
#include "planning/checks/checks.hpp"
#include "planning/choices/choices.hpp"

namespace dualwake {
namespace {

/// Returns whether it could. `known` is the laser's pulse, if that has been made.
bool add_pulse(const Deck& deck, const Laser& laser, Pulse* known, Plan& plan,
               DeckMessages& faults) {
  if (!check_laser(deck, laser, faults)) return false;
  try {
    plan.pulses.push_back(known != nullptr ? std::move(*known)
                                           : make_pulse(laser, launch_z(laser)));
    return true;
  } catch (const InputError& error) {
    faults.add("laser." + laser.name, "{}", error.what());
    return false;
  }
}

/// A hundredth of the rounding error of the weakest pulse. A beam's field may be as weak as it
/// likes.
double negligible_field(const Deck& deck, const std::vector<Pulse>& pulses) {
  if (pulses.empty() || std::ranges::any_of(deck.species, &Species::has_own_field)) return 0;
  const auto peak = [](const Pulse& pulse) { return pulse.a0 * pulse.wavenumber; };
  return peak(std::ranges::min(pulses, {}, peak)) *
         (deck.numerics.precision == Precision::kSingle ? 1e-9 : 1e-18);
}

void throw_if_any(const DeckMessages& faults) {
  if (!faults.lines.empty()) throw InputError(list_errors(faults.lines));
}

}  // namespace

std::optional<Plan> outline_run(const Deck& deck) {
  Plan plan;
  DeckMessages faults{deck};
  for (const Laser& laser : deck.lasers) add_pulse(deck, laser, nullptr, plan, faults);
  outline_step(deck, plan, faults);
  return faults.lines.empty() ? std::optional(std::move(plan)) : std::nullopt;
}

Plan plan_run(const Deck& deck, int ranks, std::vector<Pulse> pulses, const StoredStep& stored) {
  Plan plan;
  DeckMessages faults{deck};
  for (std::size_t i = 0; i < deck.lasers.size(); ++i) {
    if (add_pulse(deck, deck.lasers[i], pulses.empty() ? nullptr : &pulses[i], plan, faults))
      check_modes(deck, deck.lasers[i], plan.pulses.back(), faults);
  }
  check_histograms(deck, faults);
  Chosen<std::optional<Mirror>> mirror{};
  if (faults.lines.empty()) mirror = choose_symmetry(deck, plan.pulses, faults);
  plan.why_no_mirror = mirror.reason;
  choose_step(deck, mirror.value, plan, faults);
  for (std::size_t s = 0; s < deck.species.size(); ++s) check_species(deck, plan, s, faults);
  throw_if_any(faults);

  plan.stencils = stencils_for(deck.numerics, plan.dt);
  plan.negligible_field = negligible_field(deck, plan.pulses);
  const auto frame = choose_frame(deck, plan, stored);
  plan.boosted = frame.value;
  plan.why_this_frame = frame.reason;
  check_ranks(deck, plan, ranks, faults);
  throw_if_any(faults);
  return plan;
}

}  // namespace dualwake
