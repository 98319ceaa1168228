#include "tools/run/forecast.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <cmath>
#include <ctime>
#include <numeric>

#include "diagnostics/folder/writing.hpp"
#include "modes/simulation.hpp"
#include "planning/conditions/conditions.hpp"
#include "tools/run/disk_forecast.hpp"

namespace dualwake {
namespace {

/// A warm plasma in a small periodic box, with a deck's rows, harmonics and numerics.
struct Trial {
  explicit Trial(const Setup& setup, int columns) {
    deck.units = setup.deck.units;
    deck.numerics = setup.deck.numerics;
    const Grid& grid = setup.deck.grid;
    deck.grid = {.nz = columns * kColumnWidth,
                 .nr = std::min(grid.nr, 192),
                 .modes = grid.modes,
                 .dr = grid.dr,
                 .rows = grid.rows,
                 .periodic_z = true,
                 .open_r = grid.open_r};
    // A driven plasma changes cells often, which costs more.
    const double u = setup.deck.lasers.empty() ? 0.1 : 0.3;
    deck.species.emplace_back().plasma = {.density = 1e-6,
                                          .profile = uniform_profile(),
                                          .r_max = deck.grid.r_max(),
                                          .zones = {{.count = {1, 1, 6}}},
                                          .thermal_u = {u, u, u}};
    const Harmonics harmonics = setup.plan.layout.harmonics();
    plan.dt = setup.plan.dt;
    plan.stencils = setup.plan.stencils;
    plan.layout = Layout(deck.grid, plan.dt, harmonics.mirror_if_any(),
                         setup.plan.layout.radial().has_inertia());
    DeckMessages no_faults{deck};
    survey_plasmas(deck, harmonics.mirrored(), 1, plan, no_faults);
  }

  Deck deck;
  Plan plan;
};

Rates rates_of_steps(const Setup& setup) {
  Rates rates(setup.deck.numerics, setup.plan.layout.harmonics());
  const double budget = std::min(0.15, CostCurve(setup.deck, setup.plan, rates).total() / 50);
  if (budget < 1e-3) return rates;
  const Trial trial(setup, budget < 0.1 ? 2
                                        : std::clamp(setup.deck.grid.nz / kColumnWidth, 2,
                                                     64 / setup.deck.grid.modes));
  const int threads = omp_get_max_threads();
  omp_set_num_threads(1);
  Timers timers;
  const auto simulation = Simulation::create(trial.deck, trial.plan, 0, {}, timers);
  simulation->start();
  simulation->advance();
  timers = {};
  const std::clock_t start = std::clock();
  while (timers.loop_seconds() < budget) simulation->advance();
  // On a busy machine, the core was this process's for only part of the time.
  const double share =
      static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / timers.loop_seconds();
  omp_set_num_threads(threads);

  const double steps = static_cast<double>(simulation->step() - 1) / std::clamp(share, 0.01, 1.0);
  const Workload load = workload_at(trial.deck, trial.plan, 0);
  const double for_particles = timers.seconds(Phase::kParticles) / steps / rates.of_particles(load);
  rates.cell =
      (timers.seconds(Phase::kFields) + timers.seconds(Phase::kCurrent)) / steps / load.cells;
  rates.scale_particles(for_particles);
  return rates;
}

/// On a local disk, with the rates of a typical core.
double writing_seconds(const Setup& setup) {
  constexpr double kLikelyShare = 0.25;
  const DiskForecast disk = forecast_disk(setup, kLikelyShare);
  const Deck& deck = setup.deck;
  const Workload load = mean_workload(deck, setup.plan);
  const double particles = std::reduce(load.held.begin(), load.held.end());
  double of_output = 0;
  for (const int s : deck.output.species) of_output += load.held[s];
  const double cells = 1.0 * Harmonics(deck.grid.modes).count() * deck.grid.nz * deck.grid.nr;
  const double densities =
      static_cast<double>(deck.output.species_charge.size()) + (deck.output.charge ? 1 : 0);
  // A boosted run samples its rows at fixed intervals, which its cells' cost includes.
  const double rows = setup.plan.boosted ? 0 : disk.history_rows;
  const double nanoseconds =
      3e6 * disk.files + 4 * disk.checkpoint_bytes + 6 * disk.particle_bytes +
      (setup.plan.boosted ? 15 : 4) * disk.mesh_bytes +
      disk.snapshots * (100 * of_output + 50 * densities * particles) + 5e4 * disk.history_rows +
      rows * (15 * cells + 5 * particles + 20 * of_output);
  return 1e-9 * nanoseconds;
}

}  // namespace

Rates measure_rates(const Setup& setup) {
  Rates rates = rates_of_steps(setup);
  const double steps = CostCurve(setup.deck, setup.plan, rates).total();
  const double factor = steps > 0 ? 1 + writing_seconds(setup) / steps : 1;
  rates.cell *= factor;
  rates.scale_particles(factor);
  return rates;
}

std::string disk_shortage(const Setup& setup, const std::filesystem::path& directory) {
  std::error_code error;
  auto existing = std::filesystem::absolute(directory, error);
  while (existing.has_relative_path() && !std::filesystem::exists(existing, error))
    existing = existing.parent_path();
  const auto free = static_cast<double>(std::filesystem::space(existing, error).available);
  const DiskForecast disk = forecast_disk(setup);
  const double needed = disk.kept_bytes + disk.passing_bytes;
  if (error || needed < free) return {};
  return setup.deck.message(
      "output",
      fmt::format("the run will write about {}, and {} has {} free; write less often, or use "
                  "output.stride, output.r_max or output.min_energy",
                  byte_text(needed), existing.string(), byte_text(free)));
}

}  // namespace dualwake
