#include "modes/plan/boost.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/support/errors.hpp"
#include "modes/fields/cherenkov.hpp"
#include "modes/fields/stability.hpp"
#include "modes/particles/restraint.hpp"
#include "modes/particles/sheets.hpp"

namespace dualwake {
namespace {

/// A dopant keeps its layers per laboratory length, until a run has so many.
constexpr double kEnoughDopantLayers = 4000;

/// The layers by which stencils and samples look ahead of a laboratory time.
constexpr int kSpareLayers = 24;

/// A laboratory profile on the frame's lattice. It ends a little beyond the window's last place,
/// although the box's front goes on far further.
class LatticeProfile final : public Profile {
 public:
  LatticeProfile(std::shared_ptr<const Profile> lab, const Frame& frame, double lab_reach)
      : lab_(std::move(lab)),
        frame_(frame),
        first_(std::round(frame.z_at_lab_place(0, 0))),
        lab_reach_(lab_reach) {}

  [[nodiscard]] double mean(double z_low, double z_high, double r) const override {
    const double low = std::max(z_low - first_, 0.0) * frame_.contraction();
    const double high = (z_high - first_) * frame_.contraction();
    if (high <= low || low > lab_reach_ + kSpareLayers * frame_.contraction()) return 0;
    // A formula is only sampled, and a layer is many of the laboratory's cells long.
    constexpr int kParts = 3;
    double sum = 0;
    for (int part = 0; part < kParts; ++part) {
      const double from = std::lerp(low, high, 1.0 * part / kParts);
      sum += lab_mean(from, from + (high - low) / kParts, r * frame_.doppler());
    }
    return sum / kParts * (high - low) / (frame_.contraction() * (z_high - z_low));
  }

 private:
  /// Beyond the laboratory's reach, a formula need not make sense.
  [[nodiscard]] double lab_mean(double from, double to, double r) const {
    try {
      return lab_->mean(from, to, r);
    } catch (const InputError&) {
      if (to <= lab_reach_) throw;
      return 0;
    }
  }

  std::shared_ptr<const Profile> lab_;
  Frame frame_;
  double first_;  ///< the cell that starts at the laboratory's z = 0
  double lab_reach_;
};

/// The frame's grid, and its origin.
void place_box(const Deck& lab, double gamma, Deck& deck) {
  const Frame plain(gamma);
  const double speed = lab.grid.window_speed;
  // A line that moves with the window is `back` in the laboratory at t = 0, and a cell of the frame
  // spans `cell` of the laboratory's between such lines.
  const double back = -speed * lab.grid.window_start;
  const double cell = speed == 1 ? 1 : plain.contraction() * (1 - speed * plain.beta());
  Grid& grid = deck.grid;
  grid.nz = static_cast<int>(std::ceil((lab.grid.nz - back) / cell));
  grid.dr /= plain.doppler();
  grid.window_speed = speed == 1 ? 1 : plain.velocity_from_lab(speed);
  grid.window_start = 0;
  // The laboratory's z = 0 starts on a face, with the antenna behind it still clear of the box.
  const double first = grid.nz + kColumnWidth + kAntennaReach + 2;
  const double time = -(first + back / cell) / (grid.window_speed + plain.beta());
  deck.frame = Frame(gamma, {time, -first - plain.beta() * time});
  deck.lab_nz = lab.grid.nz;
  deck.units.length *= plain.doppler();
}

int dopant_layers(const Deck& deck, const Plan& plan, const Frame& frame) {
  double layers = 1;
  for (std::size_t s = 0; s < deck.species.size(); ++s) {
    if (!is_dopant(deck, plan, s)) continue;
    const double in_lab =
        plan.surveys[s].filled_length() * deck.species[s].plasma->zones[0].count[0];
    layers = std::max(layers, frame.contraction() * std::min(1.0, kEnoughDopantLayers / in_lab));
  }
  return static_cast<int>(std::lround(layers));
}

void convert_plasmas(const Deck& lab, const Plan& plan, Boosted& boosted) {
  const Frame& frame = boosted.deck.frame;
  const auto reach = static_cast<double>(plan.layout.window(plan.steps).end);
  for (std::size_t s = 0; s < lab.species.size(); ++s) {
    auto& plasma = boosted.deck.species[s].plasma;
    if (!plasma) continue;
    plasma->density = frame.density_from_lab(plasma->density);
    plasma->profile = std::make_shared<LatticeProfile>(plasma->profile, frame, reach);
    plasma->r_max /= frame.doppler();
    if (is_dopant(lab, plan, s)) plasma->finer_layers = boosted.dopant_layers;
    for (Zone& zone : plasma->zones) {
      zone.r_max /= frame.doppler();
      zone.count[0] *= plasma->finer_layers;
    }
  }
}

/// The step follows the laboratory's, so that refining one refines the other.
void choose_step(const Plan& lab_plan, Boosted& boosted) {
  // The plasma runs against the laser, and so sees twice the phase in a step.
  constexpr double kShareOfLabStep = 0.55;
  constexpr double kSafety = 0.92;
  const Deck& deck = boosted.deck;
  Plan& plan = boosted.plan;
  const int coefficients = deck.numerics.coefficients;
  const double wanted = kShareOfLabStep * lab_plan.dt;
  const double refinement = std::min(1.0, lab_plan.dt / lab_plan.default_dt);
  const auto transverse_with = [&](bool inertia) {
    return largest_transverse_eigenvalue(Layout(deck.grid, 0, {}, inertia));
  };
  const auto allows_wanted = [&](double transverse) {
    return is_stable(coefficients, transverse, wanted / (kSafety * refinement));
  };
  const AxisInertia asked = deck.numerics.axis_inertia;
  const bool inertia = asked == AxisInertia::kOn ||
                       (asked == AxisInertia::kAuto && !allows_wanted(transverse_with(false)));
  const double transverse = transverse_with(inertia);
  plan.dt = step_of_whole_grains(allows_wanted(transverse)
                                     ? wanted
                                     : kSafety * refinement * step_limit(coefficients, transverse),
                                 deck.frame);

  const Planes planes = lab_plan.layout.planes();
  plan.layout = Layout(deck.grid, plan.dt, planes.mirror_if_any(), inertia);
  // omega_p is the same in any frame.
  plan.electron_density = lab_plan.electron_density * square(deck.frame.doppler());
  plan.axis_density = lab_plan.axis_density * square(deck.frame.doppler());
  if (!is_stable(coefficients, transverse + plan.electron_density, plan.dt)) {
    throw CannotBoost(
        fmt::format("at {:g}, the frame's step is not stable in this plasma; lower "
                    "it, or time.courant",
                    deck.frame.gamma()));
  }
  plan.stencils =
      Stencils(coefficients, plan.dt, deck.numerics.filter, deck.numerics.axial_compensation());
  const double crossing = deck.grid.nz / (deck.grid.window_speed + deck.frame.beta());
  boosted.cherenkov_exponent =
      crossing * cherenkov_rate(plan.stencils, deck.numerics, plan.dt, transverse,
                                {deck.frame.beta(), plan.electron_density});
}

/// A beam with a field cannot be added later, as a plasma can.
void check_beams(const Deck& deck) {
  for (const Species& species : deck.species) {
    if (!species.is_beam()) continue;
    std::vector<double> places;
    for (const InitialParticle& particle : species.particles)
      places.push_back(particle.position[2]);
    for (const double side : {-5.0, 5.0}) {
      if (species.bunch)
        places.push_back(species.bunch->center[2] + side * species.bunch->sigma[2]);
    }
    const auto is_outside = [&](double z) {
      const double start = start_of_approach(deck.frame, std::clamp<double>(z, 0, deck.lab_nz),
                                             approach_velocity(deck, species));
      return start < -1 || start > deck.grid.nz + 1;
    };
    if (std::ranges::none_of(places, is_outside)) continue;
    throw CannotBoost(
        fmt::format("at {:g}, '{}' does not keep up with the window well enough to be in the box "
                    "from the start; lower it, or make that species a test species",
                    deck.frame.gamma(), species.name));
  }
}

void check_features(const Deck& deck, double gamma) {
  const auto refuse = [](const std::string& what) {
    throw CannotBoost("a boosted frame cannot work with " + what);
  };
  const double beta = Frame(gamma).beta();
  if (deck.grid.periodic_z) {
    refuse("boundaries.z = \"periodic\"");
  } else if (deck.grid.window_speed <= beta) {
    refuse(fmt::format("a window that is slower than itself; window.speed must be above {:.6g}",
                       beta));
  }
  for (const Laser& laser : deck.lasers) {
    if (laser.direction < 0)
      refuse(fmt::format("laser.{}.direction = \"-z\", whose waves it would shorten", laser.name));
    if (laser.plane && gamma < 1.5)
      refuse(fmt::format("laser.{}.plane below gamma = 1.5, where it would shine backward too",
                         laser.name));
  }
  for (const Species& species : deck.species) {
    if (species.plasma && species.plasma->drift_u[2] != 0)
      refuse(fmt::format("species.{}.drift_u along z", species.name));
    if (species.is_beam() && !species.mobile)
      refuse(fmt::format("species.{}.mobile = false for listed particles", species.name));
  }
}

}  // namespace

std::int64_t Boosted::begun_by(std::int64_t step) const {
  const double time = plan.time(step + kLongestStride + 1);
  const double front = deck.grid.window_speed * time + deck.grid.nz + kSpareLayers;
  return std::max<std::int64_t>(std::llround(deck.frame.to_lab({time, front}).t / lab_dt), -1);
}

std::int64_t Boosted::finished_by(std::int64_t step) const {
  const double time = plan.time(step - kLongestStride);
  const double passed = deck.frame.to_lab({time, deck.grid.window_speed * time - 2}).t;
  return static_cast<std::int64_t>(std::max(std::floor(passed / lab_dt), -1.0));
}

bool is_dopant(const Deck& deck, const Plan& plan, std::size_t index) {
  const Species& species = deck.species[index];
  if (!species.plasma || !species.ionizes() || species.mobile) return false;
  const auto for_beams =
      std::count_if(species.electrons.begin() + species.charge_state(), species.electrons.end(),
                    [&](int receiver) { return deck.species[receiver].work; });
  const double electrons = plan.surveys[index].peak_density * static_cast<double>(for_beams);
  return for_beams > 0 && (species.test || electrons < 0.3 * plan.electron_density);
}

std::shared_ptr<const Boosted> boost_run(const Deck& lab, const Plan& lab_plan, double gamma) {
  check_features(lab, gamma);
  const auto boosted = std::make_shared<Boosted>(Boosted{lab, {}, lab_plan.dt});
  Deck& deck = boosted->deck;
  Plan& plan = boosted->plan;
  if (deck.numerics.filter != Filter::kNone) deck.numerics.filter = Filter::kSteep;
  place_box(lab, gamma, deck);
  check_beams(deck);
  boosted->usual_dopant_layers = dopant_layers(lab, lab_plan, deck.frame);
  boosted->dopant_layers = lab.frame_request.dopant_layers.value_or(boosted->usual_dopant_layers);
  convert_plasmas(lab, lab_plan, *boosted);
  choose_step(lab_plan, *boosted);

  const double pace = deck.frame.lab_pace(deck.grid.window_speed);
  for (Interval* every : {&deck.output.every, &deck.checkpoint.every})
    *every = {.time = every->span(lab_plan.dt) / pace};
  const double first_time = deck.frame.to_lab({}).t;
  plan.steps =
      static_cast<std::int64_t>((lab_plan.time(lab_plan.steps) - first_time) / pace / plan.dt);
  while (boosted->finished_by(plan.steps) < lab_plan.steps) ++plan.steps;

  for (std::int64_t stride = plan.steps; stride > 0; stride /= 2) {
    while (boosted->begun_by(boosted->fork_step + stride) < lab_plan.steps)
      boosted->fork_step += stride;
  }
  plan.why_no_mirror = lab_plan.why_no_mirror;
  plan.pulses = lab_plan.pulses;
  plan.negligible_field = lab_plan.negligible_field;
  return boosted;
}

}  // namespace dualwake
