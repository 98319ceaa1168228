#include "planning/forecast/cost.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "modes/birth/adk.hpp"
#include "modes/fields/rows.hpp"
#include "planning/conditions/drivers.hpp"
#include "planning/forecast/particle_bounds.hpp"

namespace dualwake {
namespace {

/// A run is sampled in the middles of so many equal stretches.
constexpr int kStretches = 64;

/// About this share of the electrons that ionization frees for a beam stays in the window.
constexpr double kTrapped = 0.25;

/// With the steep filter, the streaming layers and the laboratory's outputs.
constexpr double kBoostedCellCost = 1.6;

/// The particles that a plasma loads between two z, as far as it has been surveyed.
double loaded_between(const PlasmaSurvey& survey, double back, double front) {
  const double end = survey.slice * static_cast<double>(survey.along_axis.size());
  return std::max(loaded_before(survey, std::min(front, end)) - loaded_before(survey, back), 0.0);
}

/// How far the pulses have ionized one charge state: up to a z, and out to a radius.
struct Reach {
  double front = -INFINITY, radius = 0;
};

Reach ionized_reach(const Deck& deck, const Plan& plan, const Frame& frame, double time,
                    const AdkLevel& level) {
  Reach reach;
  for (std::size_t i = 0; i < plan.pulses.size(); ++i) {
    const Pulse& pulse = plan.pulses[i];
    const Laser& laser = deck.lasers[i];
    // The laboratory z that light from a z at t = 0 has reached at the frame's time.
    const auto reached = [&](double z) {
      const Event start = frame.from_lab({0, z});
      return frame.to_lab({time, start.z + time - start.t}).z;
    };
    const double centre = laser.direction > 0 ? reached(laser.center) : laser.center - time;
    // A pulse that runs towards -z has ionized back from its start, until the window is past that.
    const double start = laser.antenna_z.value_or(laser.center + pulse.behind);
    if (laser.direction < 0 &&
        (centre - pulse.ahead > start || plan.layout.window_shift(time / plan.dt) > start))
      continue;
    const double widening = widening_at(pulse, centre);
    // The crests make up an eighth of a pulse's time.
    const double field = level.field_for(8 / pulse.duration);
    // Above the critical power, a plasma holds part of a pulse at about a0 = 2 (P / Pc)^(1/3), and
    // then compresses it. The rest diffracts.
    const double power = power_ratio(pulse, plan.axis_density);
    const double guided = power > 1 ? 1.15 * std::max(pulse.a0, 2 * std::cbrt(power)) : 0;
    const auto excess_of = [&](double a0) {
      return std::log(std::max(a0 * pulse.wavenumber / field, 1.0));
    };
    const double halo = excess_of(pulse.a0 / std::min(widening, 2.0));
    const double excess = std::max(halo, excess_of(guided));
    if (excess == 0) continue;
    reach.radius = std::max(
        {reach.radius, pulse.waist * std::sqrt(excess), pulse.waist * widening * std::sqrt(halo)});
    // At `ahead` the field has fallen to 1%.
    const double lead = pulse.ahead * std::min(1.0, std::sqrt(excess / std::log(100)));
    reach.front = std::max(reach.front, laser.direction > 0 ? reached(laser.center + lead) : start);
  }
  return reach;
}

/// Without a current there is none to sum and filter, and only the pulses' own modes are advanced.
double share_of_field_work(const Deck& deck, const Plan& plan) {
  if (std::ranges::any_of(deck.species, [](const Species& one) { return one.mobile && !one.test; }))
    return 1;
  const Harmonics harmonics = plan.layout.harmonics();
  double share = 0.1;
  for (int harmonic = 0; harmonic < harmonics.count(); ++harmonic) {
    const auto fills = [m = harmonics.mode(harmonic)](const Pulse& pulse) {
      return pulse.share_beyond(m) > pulse.share_beyond(m + 1);
    };
    share += std::ranges::any_of(plan.pulses, fills) ? 0.5 / harmonics.count() : 0;
  }
  return share;
}

Workload workload_in_stretch(const Deck& deck, const Plan& plan, int stretch) {
  const auto steps = static_cast<double>(computed_plan(plan).steps);
  return workload_at(deck, plan, std::llround((stretch + 0.5) / kStretches * steps));
}

}  // namespace

Workload workload_at(const Deck& deck, const Plan& plan, std::int64_t step) {
  const Layout& layout = computed_plan(plan).layout;
  const Frame& frame = computed_deck(deck, plan).frame;
  const double time = computed_plan(plan).time(step);
  double back = 0;
  double end = 0;
  std::tie(back, end) = loaded_span(deck, plan, step);
  // A boosted frame's layers each stand for many of the laboratory's.
  const double thinning = frame.contraction();
  Workload load{.cells = share_of_field_work(deck, plan) * (frame.moves() ? kBoostedCellCost : 1) *
                         layout.cells(layout.columns(step)).size() * layout.rows(),
                .species = std::vector<Workload::Particles>(deck.species.size()),
                .held = std::vector<double>(deck.species.size())};
  for (std::size_t s = 0; s < deck.species.size(); ++s) {
    const Species& species = deck.species[s];
    const PlasmaSurvey& survey = plan.surveys[s];
    Workload::Particles& own = load.species[s];
    const auto add_pushed = [&](std::size_t holder, double count) {
      load.held[holder] += count;
      (deck.species[holder].precise() ? own.precise_pushes : own.pushes) += count;
    };
    if (!species.plasma) {
      add_pushed(s, survey.most_particles);
      continue;
    }
    const auto add_plasma = [&](std::size_t holder, double front, double radius) {
      const double of_particles = freed_share(deck, plan, s, holder, radius);
      const double rows = row_at(plan.layout.radial(), std::min(radius, species.plasma->r_max));
      const double of_rows = std::min(1.0, (rows + kTileRows) / deck.grid.nr);
      const double count = loaded_between(survey, back, front) / thinning;
      const bool is_beam = holder != s && deck.species[holder].role == Role::kBeam;
      const double trapped = is_beam ? kTrapped * loaded_between(survey, 0, back) / thinning : 0;
      add_pushed(holder, of_particles * (count + trapped));
      load.filled_cells =
          std::max(load.filled_cells, (end - back) / thinning * deck.grid.nr * of_rows * count /
                                          std::max(survey.most_particles, 1.0));
    };
    if (species.mobile) add_plasma(s, end, species.plasma->r_max);
    if (species.ionizes())
      own.ions =
          loaded_between(survey, back, end) / thinning * plasma_share(deck, plan, s, INFINITY);
    for (const int state : species.ionizable_states()) {
      const Reach reach =
          ionized_reach(deck, plan, frame, time, {*species.element, state, deck.units});
      if (reach.radius > 0)
        add_plasma(species.electrons[state], std::min(reach.front, end), reach.radius);
    }
  }
  return load;
}

Workload mean_workload(const Deck& deck, const Plan& plan) {
  Workload mean{.species = std::vector<Workload::Particles>(deck.species.size()),
                .held = std::vector<double>(deck.species.size())};
  for (int i = 0; i < kStretches; ++i) {
    const Workload load = workload_in_stretch(deck, plan, i);
    mean.cells += load.cells / kStretches;
    mean.filled_cells += load.filled_cells / kStretches;
    for (std::size_t s = 0; s < load.species.size(); ++s) {
      mean.species[s].pushes += load.species[s].pushes / kStretches;
      mean.species[s].precise_pushes += load.species[s].precise_pushes / kStretches;
      mean.species[s].ions += load.species[s].ions / kStretches;
      mean.held[s] += load.held[s] / kStretches;
    }
  }
  return mean;
}

Rates::Rates(const Numerics& numerics, Harmonics harmonics) {
  const double nanosecond = numerics.precision == Precision::kDouble ? 1.9e-9 : 1e-9;
  const double count = harmonics.count();
  cell = nanosecond * count * (3 + 0.25 * numerics.coefficients);
  filled_cell = nanosecond * count * 12;
  push = nanosecond * (8 + 0.45 * square(numerics.shape + 1) * count);
  precise_push = push + 1e-9 * (16 + 3 * harmonics.modes());
  ion = nanosecond * 3;
}

double Rates::of_particles(const Workload& load) const {
  double seconds = filled_cell * load.filled_cells;
  for (const auto& own : load.species)
    seconds += push * own.pushes + precise_push * own.precise_pushes + ion * own.ions;
  return seconds;
}

CostCurve::CostCurve(const Deck& deck, const Plan& plan, const Rates& rates)
    : steps_(static_cast<double>(computed_plan(plan).steps)) {
  for (int i = 0; i < kStretches; ++i)
    sums_.push_back(sums_.back() +
                    steps_ / kStretches * rates.of(workload_in_stretch(deck, plan, i)));
}

double CostCurve::until(std::int64_t step) const {
  if (static_cast<double>(step) >= steps_) return total();
  const double at = kStretches * static_cast<double>(step) / steps_;
  const auto stretch = static_cast<std::size_t>(at);
  return std::lerp(sums_[stretch], sums_[stretch + 1], at - std::floor(at));
}

}  // namespace dualwake
