// Makes the plan of a run, and finds what keeps a deck from running although each of its values is
// valid.

#include "planning/plan_run.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/particles/observables.hpp"
#include "core/support/errors.hpp"
#include "core/support/text.hpp"
#include "modes/plan/boost.hpp"
#include "planning/checks/checks.hpp"
#include "planning/choices/choices.hpp"

namespace dualwake {
namespace {

/// Without the rounding error of a z that is 0.
double tidy_microns(const Deck& deck, double z) {
  return std::round(1e9 * deck.units.z_in_microns(z)) / 1e9 + 0.0;
}

std::string box_range(const Deck& deck) {
  return fmt::format("between {:.6g} um and {:.6g} um", tidy_microns(deck, 0),
                     tidy_microns(deck, deck.grid.nz));
}

/// The antenna must be in the box when the pulse's centre comes. So it may start at the very front,
/// if the window has moved on by then.
void check_antenna(const Deck& deck, const Laser& laser, double antenna_z, DeckMessages& faults) {
  const std::string key = "laser." + laser.name + ".plane";
  const double time = std::max(laser.direction * (antenna_z - laser.center), 0.0);
  const double back = back_of_box(deck, time);
  const double front = back + deck.grid.nz;
  if (laser.direction > 0) {
    if (deck.grid.periodic_z || !is_in_box(deck, antenna_z) ||
        antenna_z + antenna_length(laser) > front + 1e-9) {
      faults.add(key,
                 "needs open z boundaries, and to lie {}; the box must hold the next two "
                 "wavelengths when the pulse passes",
                 box_range(deck));
    }
  } else if (deck.grid.periodic_z) {
    faults.add(key, "needs boundaries.z = \"open\"");
  } else if (antenna_z - antenna_length(laser) < back - 1e-9 || antenna_z > front + 1e-9) {
    faults.add(
        key,
        "it and the two wavelengths below it must be in the box when the pulse passes; by "
        "laser.{}.center that is at c t = {:.6g} um, with the box between {:.6g} um and {:.6g} um",
        laser.name, time * deck.units.length / si::kMicron, deck.units.z_in_microns(back),
        deck.units.z_in_microns(front));
  }
}

void check_beam_start(const Deck& deck, const Species& species, DeckMessages& faults) {
  const std::string key = "species." + species.name;
  const auto& particles = species.particles;
  const auto outside = [&](const Vector3& position) { return is_outside_box(deck, position); };
  const std::string remedy =
      fmt::format("outside the box; z must be {}, and r below r_max", box_range(deck));
  if (species.bunch && outside(species.bunch->center))
    faults.add(key + ".bunch", "its centre is {}", remedy);
  // Particles that the deck lists must all be inside, but a file's may be clipped.
  if (deck.origins.contains(key + ".particles")) {
    const auto stray = std::ranges::find_if(particles, outside, &InitialParticle::position);
    if (stray != particles.end())
      faults.add(key + ".particles", "particle {} is {}", stray - particles.begin() + 1, remedy);
  } else if (!particles.empty() &&
             std::ranges::all_of(particles, outside, &InitialParticle::position)) {
    faults.add(key + ".bunch", "all its particles are {}. The key z moves the bunch", remedy);
  }
}

/// Returns whether the laser's pulse can be made, whatever else is wrong with it.
bool check_laser(const Deck& deck, const Laser& laser, DeckMessages& faults) {
  if (const double cells = 2 * kPi / laser.wavenumber; cells < 4) {
    faults.add(
        "grid.nz",
        "gives laser '{}' {:.3g} cells per wavelength, and the limit is 4; nz = {:.0f} gives 30",
        laser.name, cells, std::ceil(deck.grid.nz * 30 / cells));
    return false;
  }
  if (!laser.antenna_z && !is_in_box(deck, laser.center)) {
    faults.add("laser." + laser.name + ".center",
               "{:.6g} um is outside the box; put it {}, or inject the pulse through a plane",
               tidy_microns(deck, laser.center), box_range(deck));
    return false;
  }
  if (laser.antenna_z) check_antenna(deck, laser, *laser.antenna_z, faults);
  return true;
}

void check_modes(const Deck& deck, const Laser& laser, const Pulse& pulse, DeckMessages& faults) {
  const double lost = pulse.share_beyond(deck.grid.modes);
  if (lost < 0.49) return;
  int modes = deck.grid.modes;
  while (pulse.share_beyond(modes) > 0.01 + pulse.left_out) ++modes;
  faults.add("grid.modes", "{} cannot carry {:.0f}% of the energy of laser '{}'; set modes = {}",
             deck.grid.modes, 100 * lost, laser.name, modes);
}

void check_histograms(const Deck& deck, DeckMessages& faults) {
  for (const Histogram& histogram : deck.histograms) {
    const auto known = names_of(observables(deck.species[histogram.species], deck.grid.modes));
    for (const HistogramAxis& axis : histogram.axes) {
      if (std::ranges::count(known, axis.name) == 0)
        faults.add("histogram." + histogram.name, "{} needs grid.modes = 3", axis.name);
    }
  }
}

void check_species(const Deck& deck, const Plan& plan, std::size_t index, DeckMessages& faults) {
  const Species& species = deck.species[index];
  const std::string key = "species." + species.name;
  check_beam_start(deck, species, faults);
  if (!species.plasma) return;
  if (species.plasma->drift_u[2] != 0 && plan.surveys[index].beyond_first_box) {
    faults.add(key + ".drift_u",
               "a plasma that drifts along z cannot be loaded by a moving window; "
               "give it a profile that ends inside the box, or use a bunch");
  }
  const double serials =
      (plan.layout.window_shift(static_cast<double>(plan.steps)) + deck.grid.nz + 4 * kHalo) *
      deck.grid.nr * species.plasma->most_per_cell();
  if (serials > 0x1p50) faults.add(key, "would load more than the limit of 2^50 particles");
}

void check_ranks(const Deck& deck, const Plan& plan, int ranks, DeckMessages& faults) {
  const int columns = computed_plan(plan).layout.columns(0).size();
  if (ranks <= columns) return;
  faults.add("grid.nz",
             "{} cells allow at most {} ranks (one per column of {} cells), not {}; "
             "use threads for more cores",
             deck.grid.nz, columns, kColumnWidth, ranks);
}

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
