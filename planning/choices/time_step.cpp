// The laboratory's time step: as long as is accurate and stable. docs/evidence/choices.md has the
// study.

#include <algorithm>
#include <cmath>

#include "core/support/rounding.hpp"
#include "modes/fields/stability.hpp"
#include "planning/choices/choices.hpp"

namespace dualwake {
namespace {

/// The default's share of the stability limit.
constexpr double kShareOfLimit = 0.97;
constexpr double kMaxSteps = 1e9;
constexpr int kSurveyRadii = 48, kOutlineRadii = 8;

void set_steps(const Deck& deck, double default_dt, Plan& plan, DeckMessages& faults) {
  const TimeRequest& time = deck.time;
  plan.default_dt = default_dt;
  plan.dt = time.dt.value_or(default_dt);
  const double steps =
      time.end ? std::ceil(*time.end / plan.dt - kStepTolerance) : static_cast<double>(time.steps);
  if (steps > kMaxSteps)
    faults.add("time.end", "needs {:.3g} steps, and the limit is {:g}", steps, kMaxSteps);
  plan.steps = static_cast<std::int64_t>(std::min(steps, kMaxSteps));
}

/// `stiffness` is the largest squared frequency that the rows and the plasma add to a wave.
void check_stability(const Deck& deck, const Plan& plan, double stiffness, DeckMessages& faults) {
  if (plan.dt > plan.dt_limit) {
    const double working = 0.999 * plan.dt_limit;
    faults.add(
        deck.origins.contains("time.dt") ? "time.dt" : "time.courant",
        "c dt / dz = {:.5g} is above the stability limit of {:.5g} for this grid and plasma; "
        "courant = {:.4g} or dt = \"{:.4g} as\" would work",
        plan.dt, plan.dt_limit, working, working * (deck.units.time() * 1e18));
  } else if (!is_stable(deck.numerics.coefficients, stiffness, plan.dt)) {
    faults.add("solver.coefficients",
               "the stencil fit for this step is not stable; 16 coefficients work");
  }
}

}  // namespace

double accurate_courant(const Deck& deck, double at_20_cells) {
  constexpr double kLeast = 0.574;
  double courant = 0.9;
  for (const Laser& laser : deck.lasers)
    courant = std::min(courant, std::max(kLeast, at_20_cells * (2 * kPi / laser.wavenumber / 20)));
  return courant;
}

void outline_step(const Deck& deck, Plan& plan, DeckMessages& faults) {
  set_steps(deck, accurate_courant(deck), plan, faults);
  survey_plasmas(deck, false, kOutlineRadii, plan, faults);
  plan.layout = Layout(deck.grid, std::min(plan.dt, 1.0));
}

void choose_step(const Deck& deck, const std::optional<Mirror>& mirror, Plan& plan,
                 DeckMessages& faults) {
  const int coefficients = deck.numerics.coefficients;
  const AxisInertia asked = deck.numerics.axis_inertia;
  // The rows' largest squared frequency without and with inertia at the axis, and their limits.
  const double plain = largest_transverse_eigenvalue(Layout(deck.grid, 0));
  const double softened = largest_transverse_eigenvalue(Layout(deck.grid, 0, {}, true));
  const double plain_limit = step_limit(coefficients, plain);
  const double softened_limit =
      asked == AxisInertia::kOff ? plain_limit : step_limit(coefficients, softened);
  // Coarse rows gain next to nothing, and would keep the error that the inertia starts with.
  const bool may_have_inertia = asked == AxisInertia::kOn || softened_limit > 1.02 * plain_limit;

  // The default ignores the plasma, whose survey depends on time.end: extending a run must not
  // change its step. It has four digits, so that the resolved deck is easy to read.
  const double vacuum_limit = may_have_inertia ? softened_limit : plain_limit;
  const double stable = kShareOfLimit * vacuum_limit;
  const double wanted = coefficients > 1 ? std::min(accurate_courant(deck), stable) : stable;
  set_steps(deck, rounded(wanted, 4), plan, faults);
  survey_plasmas(deck, mirror.has_value(), kSurveyRadii, plan, faults);

  const bool plain_will_do = asked == AxisInertia::kAuto &&
                             plan.dt <= kShareOfLimit * plain_limit &&
                             is_stable(coefficients, plain + plan.electron_density, plan.dt);
  plan.layout =
      Layout(deck.grid, std::min(plan.dt, 1.0), mirror, may_have_inertia && !plain_will_do);
  const double stiffness = (may_have_inertia ? softened : plain) + plan.electron_density;
  plan.dt_limit = plan.electron_density > 0 ? step_limit(coefficients, stiffness) : vacuum_limit;
  check_stability(deck, plan, stiffness, faults);
}

}  // namespace dualwake
