// The limits that the physics sets to a frame's gamma.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/deck/formula.hpp"
#include "planning/frame/frame_choice.hpp"

namespace dualwake {
namespace {

/// The plasma's phase in a cell of the frame. At 20 cells per wavelength, it is reached at half the
/// wake's own gamma. Trapping needs less, since it depends on the back of the wake.
constexpr double kPlasmaPhasePerCell = 0.33;
constexpr double kPhasePerCellForTrapping = 0.19;
constexpr double kLayersPerRamp = 4;
constexpr double kCellsPerTrappingFall = 10;
constexpr double kLayersPerRayleighLength = 20;
/// Of a beam's betatron motion. The leapfrog then errs by under 1% in what it radiates.
constexpr double kBeamPhasePerStep = 0.25;
/// A step changes a beam's momentum by no more than this share of kBeamPhasePerStep.
constexpr double kKickPerPhase = 0.2;

/// The external fields in normalised units, as a particle feels them that moves along z at c: the
/// force along x, y and z, and B_z.
std::array<double, 4> external_force(const std::map<int, Formula>& fields, const Units& units,
                                     double x, double y) {
  const double microns = units.length / si::kMicron;
  std::array<double, 6> f{};
  for (const auto& [c, formula] : fields)
    f[c] = formula(x * microns, y * microns, 0) /
           (c < 3 ? units.electric_field() : units.magnetic_field());
  return {f[0] - f[4], f[1] + f[3], f[2], f[5]};
}

/// The fastest that they turn or change a momentum gamma m, within a radius of the axis.
double external_rate(const std::map<int, Formula>& fields, const Units& units, double inertia,
                     double radius) {
  const double step = radius / 64;
  double fastest = 0;
  for (int point = 0; point < 32; ++point) {
    const auto at = std::polar(radius * (point + 0.5) / 32, 2.4 * point);
    const auto here = external_force(fields, units, at.real(), at.imag());
    const auto right = external_force(fields, units, at.real() + step, at.imag());
    const auto above = external_force(fields, units, at.real(), at.imag() + step);
    const auto change = [&](int c) {
      return std::abs(right[c] - here[c]) + std::abs(above[c] - here[c]);
    };
    const double focusing = std::sqrt(std::max(change(0), change(1)) / step / inertia);
    const double push = std::hypot(here[0], here[1], here[2]) / kKickPerPhase;
    for (const double one : {focusing, push / inertia, std::abs(here[3]) / inertia})
      fastest = std::isfinite(one) ? std::max(fastest, one) : fastest;
  }
  return fastest;
}

struct FrameLimits {
  const Conditions& conditions;
  const Boosted& boosted;
  const Deck& deck = conditions.deck;
  const Plan& plan = conditions.plan;
  const Frame& frame = boosted.deck.frame;
  std::map<int, Formula> external{};  ///< by component, Ex to Bz
  std::vector<std::string> faults{};

  template <class... Values>
  void fault(fmt::format_string<Values...> text, Values&&... values) {
    faults.push_back(fmt::format(text, std::forward<Values>(values)...));
  }

  std::vector<std::string> check_all() {
    for (int c = 0; c < 6; ++c) {
      if (!deck.external[c].empty())
        external.try_emplace(c, deck.external[c], Formula::Variables::kXYZR);
    }
    if (plan.electron_density > 0) check_wake();
    for (std::size_t i = 0; i < deck.lasers.size(); ++i)
      check_antenna(deck.lasers[i], plan.pulses[i]);
    for (std::size_t s = 0; s < deck.species.size(); ++s) {
      const Species& species = deck.species[s];
      if (species.plasma && plan.surveys[s].peak_density > 0) check_plasma(s);
      if (species.mobile) check_orbits(species);
    }
    if (const Layers layers = choose_layers(conditions, frame);
        layers.are_too_few && !deck.frame_request.plasma_layers)
      fault("too many layers would be needed, since {}", layers.plasma.reason);
    if (std::ranges::any_of(external, [](const auto& field) { return field.second.uses("z"); })) {
      fault(
          "a step grows as 4 gamma^2, and nothing checks that it resolves the external fields "
          "along z");
    }
    return faults;
  }

  void check_wake() {
    const double phase = frame.doppler() * std::sqrt(plan.electron_density);
    if (phase > kPlasmaPhasePerCell) {
      fault("the frame's cells and steps no longer resolve the plasma's period");
    } else if (conditions.traps_electrons() && phase > kPhasePerCellForTrapping) {
      fault("the frame's cells are too long for a wake that traps electrons");
    }
    for (std::size_t i = 0; i < plan.pulses.size(); ++i) {
      if (rayleigh_length(plan.pulses[i]) < kLayersPerRayleighLength * frame.contraction())
        fault("too few layers of plasma lie in the Rayleigh length of '{}'", deck.lasers[i].name);
    }
    if (deck.numerics.precision == Precision::kSingle &&
        frame.gamma() > highest_gamma_in_single(conditions))
      fault("rounding hides so weak a wake, unless numerics.precision = \"double\"");
    if (boosted.deck.numerics.filter == Filter::kSteep && steep_filter_harms(conditions)) {
      fault(
          "the instability needs the steep filter, which smooths the bubble's back where electrons "
          "are trapped");
    }
  }

  /// The antenna lies far behind the first box, where a pulse that is focused is wider.
  void check_antenna(const Laser& laser, const Pulse& pulse) {
    const double radius = pulse.radius * widening_at(pulse, antenna_place(laser, frame)) /
                          widening_at(pulse, laser.center);
    if (laser.antenna_z || radius <= std::max(deck.grid.r_max() / 2, 1.01 * pulse.radius)) return;
    fault("laser '{}' is {:.3g} um wide at its antenna, and grid.r_max cuts it off", laser.name,
          conditions.microns(radius));
  }

  void check_plasma(std::size_t index) {
    const Species& species = deck.species[index];
    const PlasmaSurvey& survey = plan.surveys[index];
    // A beam is born in the frame's cells, however many layers they hold.
    const double spacing =
        frame.contraction() / (species.gives_beam() ? 1 : species.plasma->zones[0].count[0]);
    double shortest = INFINITY;
    // A layer at a sharp edge to vacuum gets just its share of charge.
    for (const Ramp& ramp : ramps_of(survey.along_axis, survey.slice))
      shortest = ramp.is_edge ? shortest : std::min(shortest, ramp.length);
    const double length = survey.filled_length();
    if (shortest < kLayersPerRamp * spacing) {
      fault("the {:.3g} um ramp of '{}' falls between its layers of particles",
            conditions.microns(shortest), species.name);
    } else if (species.role == Role::kSource &&
               conditions.shortest_fall < kCellsPerTrappingFall * spacing) {
      fault("too few cells lie in the {:.3g} um fall that traps '{}'",
            conditions.microns(conditions.shortest_fall), species.name);
    } else if (length > 0 && length < kLayersPerRamp * spacing) {
      fault("the {:.3g} um of '{}' fall between its layers of particles",
            conditions.microns(length), species.name);
    }
  }

  /// A particle that runs with the frame takes the longest steps in the laboratory.
  void check_orbits(const Species& species) {
    constexpr double kTrappedGamma = 10;
    const bool is_trapped = species.role == Role::kBeam || species.role == Role::kSource;
    double gamma = is_trapped ? kTrappedGamma : 1;
    double radius = deck.grid.r_max() / 2;
    if (species.is_beam()) {
      const BeamShape& shape = conditions.shape_at_start(species);
      gamma = shape.gamma;
      radius = std::max(std::hypot(shape.x, shape.y) + 2 * shape.wide, deck.grid.dr);
    }
    const double inertia = gamma * species.mass / std::max(std::abs(species.charge), 1.0);
    const double velocity = frame.velocity_from_lab(std::sqrt(1 - 1 / square(gamma)));
    const double step = boosted.plan.dt * frame.lab_pace(velocity);
    const double in_wake = species.is_beam() ? std::sqrt(plan.axis_density / (2 * inertia)) : 0;
    const double in_external =
        species.feels_external() ? external_rate(external, deck.units, inertia, radius) : 0;
    if (step * std::max(in_wake, in_external) <= kBeamPhasePerStep) return;
    fault("a step of {:.3g} um is too long for the orbits of '{}' in the {}",
          conditions.microns(step), species.name,
          in_wake > in_external ? "wake" : "external fields");
  }
};

}  // namespace

std::vector<std::string> frame_faults(const Conditions& conditions, const Boosted& boosted) {
  return FrameLimits{conditions, boosted}.check_all();
}

double highest_gamma_in_single(const Conditions& conditions) {
  // A plasma's velocity is resolved to 1e-6 gamma^2. A wake's is about a0^2 / 4, and needs a
  // hundred of those.
  const std::vector<Pulse>& pulses = conditions.plan.pulses;
  if (pulses.empty() || conditions.wake_density == 0) return INFINITY;
  return std::max(1.0, 50 * std::ranges::max(pulses, {}, &Pulse::a0).a0);
}

}  // namespace dualwake
