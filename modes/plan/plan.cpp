#include "modes/plan/plan.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/particles/observables.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"
#include "modes/fields/stability.hpp"
#include "modes/plan/boost.hpp"
#include "modes/plan/frame_choice.hpp"
#include "modes/plan/injection.hpp"
#include "modes/plan/survey.hpp"
#include "modes/plan/symmetry.hpp"

namespace dualwake {
namespace {

/// The default's share of the stability limit.
constexpr double kSafety = 0.97;
/// A time counts as reached a little early, so that rounding does not add a step.
constexpr double kStepTolerance = 1e-6;
constexpr double kMaxSteps = 1e9;
constexpr int kSurveyRadii = 48;
constexpr int kOutlineRadii = 8;

/// The default step of the dual solver. Errors in a beam go as (omega dt)^2, so a coarsely resolved
/// laser gets a smaller c dt / dz; docs/validation.md has the study.
double accurate_courant(const Deck& deck) {
  constexpr double kLeast = 0.574;
  // Runs that are older than the compensation must keep their step.
  const double at_twenty_cells = deck.numerics.compensation == Compensation::kNone ? kLeast : 0.78;
  double courant = 0.9;
  for (const Laser& laser : deck.lasers)
    courant =
        std::min(courant, std::max(kLeast, at_twenty_cells * (2 * kPi / laser.wavenumber / 20)));
  return courant;
}

/// A hundredth of the rounding error of the weakest pulse. A beam's field may be as weak as it
/// likes.
double negligible_field(const Deck& deck, const std::vector<Pulse>& pulses) {
  const auto has_own_field = [](const Species& species) {
    return !species.test && species.is_beam();
  };
  if (pulses.empty() || std::ranges::any_of(deck.species, has_own_field)) return 0;
  const auto peak = [](const Pulse& pulse) { return pulse.a0 * pulse.wavenumber; };
  return peak(std::ranges::min(pulses, {}, peak)) *
         (deck.numerics.precision == Precision::kSingle ? 1e-9 : 1e-18);
}

class Planner {
 public:
  Planner(const Deck& deck, int ranks) : deck_(deck), ranks_(ranks) {}

  std::optional<Plan> outline() {
    for (const Laser& laser : deck_.lasers) add_laser(laser, nullptr);
    set_step(accurate_courant(deck_));
    survey(kOutlineRadii);
    plan_.layout = Layout(deck_.grid, std::min(plan_.dt, 1.0));
    return errors_.empty() ? std::optional(std::move(plan_)) : std::nullopt;
  }

  Plan run(std::vector<Pulse> pulses) {
    for (std::size_t i = 0; i < deck_.lasers.size(); ++i) {
      if (add_laser(deck_.lasers[i], pulses.empty() ? nullptr : &pulses[i]))
        check_modes(deck_.lasers[i], plan_.pulses.back());
    }
    check_histograms();
    find_mirror();
    choose_step();
    for (std::size_t i = 0; i < deck_.species.size(); ++i) check_species(i);
    if (!errors_.empty()) throw InputError(list_errors(errors_));
    plan_.stencils = Stencils(deck_.numerics.coefficients, plan_.dt, deck_.numerics.filter,
                              deck_.numerics.axial_compensation());
    plan_.negligible_field = negligible_field(deck_, plan_.pulses);
    choose_frame(deck_, plan_);
    check_ranks();
    if (!errors_.empty()) throw InputError(list_errors(errors_));
    return std::move(plan_);
  }

 private:
  void fault(const std::string& key, const std::string& text) {
    errors_.push_back(deck_.message(key, text));
  }

  /// Without the rounding error of a z that is 0.
  [[nodiscard]] double microns(double z) const {
    return std::round(1e9 * deck_.units.z_in_microns(z)) / 1e9 + 0.0;
  }

  [[nodiscard]] std::string box_range() const {
    return fmt::format("between {:.6g} um and {:.6g} um", microns(0), microns(deck_.grid.nz));
  }

  [[nodiscard]] bool in_box(double z) const { return z >= -1e-9 && z <= deck_.grid.nz + 1e-9; }

  /// Returns whether it could. `known` is its pulse, if that has been made.
  bool add_laser(const Laser& laser, Pulse* known) {
    const std::string key = "laser." + laser.name;
    const double cells = 2 * kPi / laser.wavenumber;
    if (cells < 4) {
      fault("grid.nz",
            fmt::format("gives laser '{}' {:.3g} cells per wavelength, and the limit is 4; "
                        "nz = {:.0f} gives 30",
                        laser.name, cells, std::ceil(deck_.grid.nz * 30 / cells)));
      return false;
    }
    if (!laser.antenna_z && !in_box(laser.center)) {
      fault(key + ".center",
            fmt::format(
                "{:.6g} um is outside the box; put it {}, or inject the pulse through a plane",
                microns(laser.center), box_range()));
      return false;
    }
    if (laser.antenna_z && laser.direction < 0) {
      const std::string text = backward_plane_fault(deck_, laser, *laser.antenna_z);
      if (!text.empty()) fault(key + ".plane", text);
    } else if (laser.antenna_z && !holds_antenna(laser, *laser.antenna_z)) {
      fault(key + ".plane",
            "needs open z boundaries, and to lie " + box_range() +
                "; the box must hold the next two wavelengths when the pulse passes");
    }
    try {
      const double middle = laser.direction * antenna_length(laser) / 2;
      plan_.pulses.push_back(
          known != nullptr
              ? std::move(*known)
              : make_pulse(laser, laser.antenna_z ? *laser.antenna_z + middle : laser.center));
      return true;
    } catch (const InputError& error) {
      fault(key, error.what());
      return false;
    }
  }

  /// A plane may lie at the very front, if the window has moved on when the pulse's centre comes.
  [[nodiscard]] bool holds_antenna(const Laser& laser, double plane) const {
    const double shift = Layout(deck_.grid, 1).window_shift(std::max(plane - laser.center, 0.0));
    return !deck_.grid.periodic_z && in_box(plane) &&
           plane + antenna_length(laser) <= deck_.grid.nz + shift + 1e-9;
  }

  void check_modes(const Laser& laser, const Pulse& pulse) {
    if (pulse.share_beyond(deck_.grid.modes) < 0.49) return;
    int modes = deck_.grid.modes;
    while (pulse.share_beyond(modes) > 0.01 + pulse.left_out) ++modes;
    fault("grid.modes",
          fmt::format("{} cannot carry {:.0f}% of the energy of laser '{}'; set modes = {}",
                      deck_.grid.modes, 100 * pulse.share_beyond(deck_.grid.modes), laser.name,
                      modes));
  }

  void check_histograms() {
    for (const Histogram& histogram : deck_.histograms) {
      const auto known = names_of(observables(deck_.species[histogram.species], deck_.grid.modes));
      for (const HistogramAxis& axis : histogram.axes) {
        if (std::ranges::count(known, axis.name) == 0)
          fault("histogram." + histogram.name, axis.name + " needs grid.modes = 3");
      }
    }
  }

  void find_mirror() {
    if (!errors_.empty()) return;
    std::vector<double> twisted_shares;
    for (const Pulse& pulse : plan_.pulses) twisted_shares.push_back(pulse.twisted_share());
    const SymmetryChoice choice = choose_symmetry(deck_, twisted_shares);
    mirror_ = choice.mirror;
    plan_.why_no_mirror = choice.reason;
    errors_ = choice.errors;
  }

  void set_step(double default_dt) {
    const TimeRequest& time = deck_.time;
    plan_.default_dt = default_dt;
    plan_.dt = time.dt.value_or(default_dt);
    const double steps = time.end ? std::ceil(*time.end / plan_.dt - kStepTolerance)
                                  : static_cast<double>(time.steps);
    if (steps > kMaxSteps) {
      fault("time.end", fmt::format("needs {:.3g} steps, and the limit is {:g}", steps, kMaxSteps));
    }
    plan_.steps = static_cast<std::int64_t>(std::min(steps, kMaxSteps));
  }

  /// Of the plasma, out to where the window gets.
  void survey(int radii) {
    const double distance =
        Layout(deck_.grid, std::min(plan_.dt, 1.0)).window_shift(static_cast<double>(plan_.steps));
    Survey found = survey_plasmas(deck_, mirror_.has_value(), distance, radii);
    errors_.insert(errors_.end(), found.errors.begin(), found.errors.end());
    plan_.surveys = std::move(found.species);
    const double on_axis = std::ranges::max(electrons_along_axis(
        deck_, plan_.surveys, [](const Species& one) { return one.responding_electrons(); }));
    plan_.electron_density = found.electron_density;
    plan_.axis_density = on_axis > 1e-6 * plan_.electron_density ? on_axis : 0;
  }

  void choose_step() {
    const int coefficients = deck_.numerics.coefficients;
    const double plain = largest_transverse_eigenvalue(Layout(deck_.grid, 0));
    const double softened = largest_transverse_eigenvalue(Layout(deck_.grid, 0, {}, true));
    const AxisInertia asked = deck_.numerics.axis_inertia;
    const double plain_limit = step_limit(coefficients, plain);
    const double softened_limit =
        asked == AxisInertia::kOff ? plain_limit : step_limit(coefficients, softened);
    // Coarse rows gain next to nothing, and would keep the error that the inertia starts with.
    const bool may_have_inertia = asked == AxisInertia::kOn || softened_limit > 1.02 * plain_limit;
    const double transverse = may_have_inertia ? softened : plain;
    // The default ignores the plasma, whose survey depends on time.end: extending a run must not
    // change its step. It has four digits, so that the resolved deck is easy to read.
    const double vacuum_limit = may_have_inertia ? softened_limit : plain_limit;
    const double wanted = coefficients > 1
                              ? std::min(accurate_courant(deck_), kSafety * vacuum_limit)
                              : kSafety * vacuum_limit;
    set_step(std::stod(fmt::format("{:.4g}", wanted)));
    survey(kSurveyRadii);

    const bool plain_will_do = asked == AxisInertia::kAuto && plan_.dt <= kSafety * plain_limit &&
                               is_stable(coefficients, plain + plan_.electron_density, plan_.dt);
    plan_.layout =
        Layout(deck_.grid, std::min(plan_.dt, 1.0), mirror_, may_have_inertia && !plain_will_do);
    const double stiffness = transverse + plan_.electron_density;
    plan_.dt_limit =
        plan_.electron_density > 0 ? step_limit(coefficients, stiffness) : vacuum_limit;
    if (plan_.dt <= plan_.dt_limit && is_stable(coefficients, stiffness, plan_.dt)) return;
    const double working = 0.999 * plan_.dt_limit;
    const double attoseconds = deck_.units.time() * 1e18;
    if (plan_.dt <= plan_.dt_limit) {
      fault("solver.coefficients",
            "the stencil fit for this step is not stable; 16 coefficients work");
    } else {
      fault(
          deck_.origins.contains("time.dt") ? "time.dt" : "time.courant",
          fmt::format(
              "c dt / dz = {:.5g} is above the stability limit of {:.5g} for this grid and plasma; "
              "courant = {:.4g} or dt = \"{:.4g} as\" would work",
              plan_.dt, plan_.dt_limit, working, working * attoseconds));
    }
  }

  void check_ranks() {
    const int columns = computed_plan(plan_).layout.columns(0).size();
    if (ranks_ <= columns) return;
    fault("grid.nz",
          fmt::format("{} cells allow at most {} ranks (one per column of {} cells), not {}; "
                      "use threads for more cores",
                      deck_.grid.nz, columns, kColumnWidth, ranks_));
  }

  void check_species(std::size_t index) {
    const Species& species = deck_.species[index];
    const std::string key = "species." + species.name;
    const auto outside = [&](const Vector3& position) {
      return !in_box(position[2]) || std::hypot(position[0], position[1]) >= deck_.grid.r_max();
    };
    const std::string remedy =
        fmt::format("outside the box; z must be {}, and r below r_max", box_range());
    if (species.bunch && outside(species.bunch->center))
      fault(key + ".bunch", "its centre is " + remedy);
    if (deck_.origins.contains(key + ".particles")) {
      const auto stray =
          std::ranges::find_if(species.particles, outside, &InitialParticle::position);
      if (stray != species.particles.end()) {
        fault(key + ".particles",
              fmt::format("particle {} is {}", stray - species.particles.begin() + 1, remedy));
      }
    } else if (!species.particles.empty() &&
               std::ranges::all_of(species.particles, outside, &InitialParticle::position)) {
      fault(key + ".bunch", "all its particles are " + remedy + ". The key z moves the bunch");
    }
    if (!species.plasma) return;
    if (species.plasma->drift_u[2] != 0 && plan_.surveys[index].beyond_first_box) {
      fault(key + ".drift_u",
            "a plasma that drifts along z cannot be loaded by a moving window; "
            "give it a profile that ends inside the box, or use a bunch");
    }
    const double serials =
        (plan_.layout.window_shift(static_cast<double>(plan_.steps)) + deck_.grid.nz + 4 * kHalo) *
        deck_.grid.nr * species.plasma->most_per_cell();
    if (serials > 0x1p50) fault(key, "would load more than the limit of 2^50 particles");
  }

  const Deck& deck_;
  int ranks_;
  Plan plan_;
  std::optional<Mirror> mirror_;
  std::vector<std::string> errors_;
};

}  // namespace

bool Plan::is_due(const Interval& interval, std::int64_t step) const {
  if (interval.steps > 0) return step % interval.steps == 0;
  if (interval.time <= 0) return false;
  const auto periods = [&](std::int64_t at) {
    return std::floor((static_cast<double>(at) + kStepTolerance) * dt / interval.time);
  };
  return periods(step) > periods(step - 1);
}

Plan plan_run(const Deck& deck, int ranks, std::vector<Pulse> pulses) {
  return Planner(deck, ranks).run(std::move(pulses));
}

std::optional<Plan> outline_run(const Deck& deck) {
  return Planner(deck, 1).outline();
}

}  // namespace dualwake
