#include "modes/plan/boost.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "core/support/errors.hpp"
#include "modes/deposit/streaming_layers.hpp"
#include "modes/fields/cherenkov.hpp"
#include "modes/fields/stability.hpp"
#include "modes/push/ballistic_flight.hpp"

namespace dualwake {
namespace {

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
void place_box(const Deck& lab, double gamma, double further_back, Deck& deck) {
  const Frame plain(gamma);
  const double speed = lab.grid.window_speed;
  // A line that moves with the window is `back` in the laboratory at t = 0, and a cell of the frame
  // spans `cell` of the laboratory's between such lines.
  const double cell = speed == 1 ? 1 : plain.contraction() * (1 - speed * plain.beta());
  const double back = -speed * lab.grid.window_start - further_back * cell;
  Grid& grid = deck.grid = lab.grid;
  grid.nz = static_cast<int>(std::ceil((lab.grid.nz - back) / cell));
  grid.dr /= plain.doppler();
  grid.window_speed = speed == 1 ? 1 : plain.velocity_from_lab(speed);
  grid.window_start = 0;
  // The laboratory's z = 0 starts on a face, with the antenna behind it still clear of the box.
  const double first = grid.nz + kColumnWidth + kAntennaReach + 2;
  const double time = -(first + back / cell) / (grid.window_speed + plain.beta());
  deck.frame = Frame(gamma, {time, -first - plain.beta() * time});
  deck.lab_nz = lab.grid.nz;
  deck.units.length = lab.units.length * plain.doppler();
}

/// Multiplies the layers inside a radius.
void add_layers(int factor, double r_max, std::vector<Zone>& zones) {
  if (factor == 1) return;
  auto edge = std::ranges::lower_bound(zones, r_max, {}, &Zone::r_max);
  if (edge->r_max > r_max) edge = zones.insert(edge, {r_max, edge->count});
  for (Zone& zone : std::span(zones.begin(), edge + 1)) zone.count[0] *= factor;
}

void convert_plasmas(const Plan& plan, Boosted& boosted) {
  const Frame& frame = boosted.deck.frame;
  const auto reach = static_cast<double>(plan.layout.window(plan.steps).end);
  for (Species& species : boosted.deck.species) {
    auto& plasma = species.plasma;
    if (!plasma) continue;
    if (takes_plasma_layers(species)) {
      add_layers(boosted.plasma_layers, boosted.layers_r_max, plasma->zones);
    } else if (species.role == Role::kDopant) {
      add_layers(boosted.dopant_layers, INFINITY, plasma->zones);
      // Moving ions carry their own charge, so each layer must give its own electrons.
      if (!species.mobile) plasma->finer_layers = boosted.dopant_layers;
    }
    plasma->density = frame.density_from_lab(plasma->density);
    plasma->profile = std::make_shared<LatticeProfile>(plasma->profile, frame, reach);
    plasma->r_max /= frame.doppler();
    for (Zone& zone : plasma->zones) zone.r_max /= frame.doppler();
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
  const bool inertia = deck.frame_request.axis_inertia.value_or(
      asked == AxisInertia::kOn ||
      (asked == AxisInertia::kAuto && !allows_wanted(transverse_with(false))));
  const double transverse = transverse_with(inertia);
  const double longest = allows_wanted(transverse)
                             ? wanted
                             : kSafety * refinement * step_limit(coefficients, transverse);
  // A stored step is whole grains already, but for its last digit.
  const auto stored = deck.frame_request.dt;
  plan.dt = step_of_whole_grains(stored ? *stored * (1 + 1e-12) : longest, deck.frame);

  const Harmonics harmonics = lab_plan.layout.harmonics();
  plan.layout = Layout(deck.grid, plan.dt, harmonics.mirror_if_any(), inertia);
  // omega_p is the same in any frame.
  plan.electron_density = lab_plan.electron_density * square(deck.frame.doppler());
  plan.axis_density = lab_plan.axis_density * square(deck.frame.doppler());
  if (!is_stable(coefficients, transverse + plan.electron_density, plan.dt)) {
    throw CannotBoost(
        fmt::format("at {:g}, the frame's step is not stable in this plasma; lower "
                    "it, or time.courant",
                    deck.frame.gamma()));
  }
}

void set_filter(Filter filter, Boosted& boosted) {
  Deck& deck = boosted.deck;
  Plan& plan = boosted.plan;
  deck.numerics.filter = filter;
  plan.stencils =
      Stencils(deck.numerics.coefficients, plan.dt, filter, deck.numerics.axial_compensation());
  const double crossing = deck.grid.nz / (deck.grid.window_speed + deck.frame.beta());
  const double transverse =
      largest_transverse_eigenvalue(Layout(deck.grid, 0, {}, plan.layout.radial().has_inertia()));
  boosted.cherenkov_exponent =
      crossing * cherenkov_rate(plan.stencils, deck.numerics, plan.dt, transverse,
                                {deck.frame.beta(), plan.electron_density});
}

void choose_filter(const Conditions& conditions, Boosted& boosted) {
  const Filter own = conditions.deck.numerics.filter;
  boosted.usual_filter = {true, "it slows the numerical Cherenkov instability"};
  if (steep_filter_harms(conditions)) {
    set_filter(own, boosted);
    if (boosted.cherenkov_exponent <= kSafeExponent)
      boosted.usual_filter = {false,
                              "it would smooth the bubble's back, where electrons are trapped"};
  }
  boosted.steep_filter =
      boosted.deck.frame_request.steep_filter.value_or(boosted.usual_filter.value);
  set_filter(boosted.steep_filter && own != Filter::kNone ? Filter::kSteep : own, boosted);
}

/// Where the rearmost and the foremost of a beam's particles are when the frame's run starts.
std::pair<double, double> start_of_beam(const Deck& deck, const Species& species) {
  std::vector<double> places;
  for (const InitialParticle& particle : species.particles) places.push_back(particle.position[2]);
  for (const double side : {-5.0, 5.0}) {
    if (species.bunch) places.push_back(species.bunch->center[2] + side * species.bunch->sigma[2]);
  }
  const auto start = [&](double z) {
    return start_of_approach(deck.frame, std::clamp<double>(z, 0, deck.lab_nz),
                             approach_velocity(deck, species));
  };
  return std::minmax({start(std::ranges::min(places)), start(std::ranges::max(places))});
}

/// A beam with a field cannot be added later, as a plasma can. One that is faster than the window
/// comes from behind, so the box reaches back for it.
void place_box_around_beams(const Deck& lab, double gamma, Deck& deck) {
  constexpr double kMostBoxes = 3;
  place_box(lab, gamma, 0, deck);
  double rearmost = 0;
  for (const Species& species : deck.species) {
    if (!species.is_beam()) continue;
    const auto [rear, front] = start_of_beam(deck, species);
    rearmost = std::min(rearmost, rear);
    if (front <= deck.grid.nz + 1 && rear > -kMostBoxes * deck.grid.nz) continue;
    throw CannotBoost(
        fmt::format("at {:g}, '{}' is too much {} than the window to be in the box from the start; "
                    "lower it, or make that species a test species",
                    gamma, species.name, front > deck.grid.nz + 1 ? "slower" : "faster"));
  }
  if (rearmost < -1) place_box(lab, gamma, std::ceil(-rearmost) + kColumnWidth, deck);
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
    if (laser.antenna_z && gamma < 1.5)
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

bool steep_filter_harms(const Conditions& conditions) {
  // At this k_p dz it costs about 2% of a trapped charge, and that grows as the square.
  constexpr double kHarmlessPhase = 0.025;
  return std::ranges::count(conditions.deck.species, Role::kSource, &Species::role) > 0 &&
         conditions.wake_density > square(kHarmlessPhase);
}

std::shared_ptr<const Boosted> boost_run(const Conditions& conditions, double gamma) {
  const Deck& lab = conditions.deck;
  const Plan& lab_plan = conditions.plan;
  check_features(lab, gamma);
  const auto boosted = std::make_shared<Boosted>(Boosted{lab, {}, lab_plan.dt});
  Deck& deck = boosted->deck;
  Plan& plan = boosted->plan;
  place_box_around_beams(lab, gamma, deck);
  const FrameRequest& asked = lab.frame_request;
  const Layers& usual = boosted->usual_layers = choose_layers(conditions, deck.frame);
  boosted->dopant_layers = asked.dopant_layers.value_or(usual.dopant.value);
  boosted->plasma_layers = asked.plasma_layers.value_or(usual.plasma.value);
  boosted->layers_r_max =
      asked.layers_r_max.value_or(usual.r_max > 0 ? usual.r_max : lab.grid.r_max());
  convert_plasmas(lab_plan, *boosted);
  choose_step(lab_plan, *boosted);
  choose_filter(conditions, *boosted);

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
