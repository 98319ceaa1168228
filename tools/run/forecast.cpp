#include "tools/run/forecast.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <cmath>
#include <ctime>

#include "diagnostics/common/files.hpp"
#include "diagnostics/openpmd/records.hpp"
#include "modes/plan/survey.hpp"
#include "modes/simulation.hpp"

namespace dualwake {
namespace {

/// A warm plasma in a small periodic box, with a deck's rows, planes and numerics.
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
    const Planes planes = setup.plan.layout.planes();
    plan.dt = setup.plan.dt;
    plan.stencils = setup.plan.stencils;
    plan.layout = Layout(deck.grid, plan.dt, planes.mirror_if_any(),
                         setup.plan.layout.radial().has_inertia());
    plan.surveys = survey_plasmas(deck, planes.mirrored(), 0, 1).species;
  }

  Deck deck;
  Plan plan;
};

/// How often something with this period is written. The first and the last step always are.
double writes(const Interval& every, const Plan& plan) {
  const auto steps = static_cast<double>(plan.steps);
  const double period = every.steps > 0 ? static_cast<double>(every.steps) : every.time / plan.dt;
  return 1 +
         (every.is_set() ? std::min(steps, std::ceil((steps - 1) / period)) : std::min(steps, 1.0));
}

/// The share of a species that passes an energy cut: all of a bunch, some of the electrons that
/// ionization frees for a beam, and next to nothing of a plasma.
double share_above(const Species& species, double min_energy) {
  if (min_energy == 0 || species.is_beam()) return 1;
  return species.plasma || !species.work ? 0.005 : 0.35;
}

double checkpoint_bytes(const Deck& deck, const Plan& plan, std::int64_t step) {
  const double real = deck.numerics.precision == Precision::kSingle ? 4 : 8;
  const Workload load = workload_at(deck, plan, step);
  // E, B and mean B, with their ghost rows; and buffers of fixed charge, twice the size of their
  // cells.
  const double planes = plan.layout.planes().count();
  double bytes =
      planes * real * 10 * plan.layout.cells(plan.layout.columns(0)).size() * plan.layout.stride();
  for (std::size_t s = 0; s < deck.species.size(); ++s) {
    bytes += (load.held[s] + load.species[s].ions) * stored_bytes(deck, deck.species[s]);
    if (deck.species[s].plasma) bytes += planes * 16 * load.filled_cells;
  }
  return bytes;
}

}  // namespace

Rates measure_rates(const Setup& setup) {
  Rates rates(setup.deck.numerics, setup.plan.layout.planes());
  const double budget = std::min(0.7, CostCurve(setup.deck, setup.plan, rates).total() / 50);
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
  for (double* rate : {&rates.filled_cell, &rates.push, &rates.precise_push, &rates.ion})
    *rate *= for_particles;
  return rates;
}

double disk_bytes(const Setup& setup) {
  // What HDF5 needs for a file's structure, and for a species in it.
  constexpr double kFile = 4e3;
  constexpr double kSpecies = 2.5e4;
  const auto& [deck, plan, needs, physics, resolved, warnings] = setup;
  const Workload load = mean_workload(deck, plan);
  double snapshot = kFile + mesh_bytes(deck);
  for (const int s : deck.output.species)
    snapshot += kSpecies + particle_bytes(deck, s) * load.held[s] *
                               share_above(deck.species[s], deck.output.min_energy);
  double bytes = snapshot * writes(deck.output.every, plan) + needs.track_bytes + kFile;

  const auto columns =
      static_cast<double>(15 + 6 * deck.species.size() + 20 * deck.output.species.size());
  bytes += 16 * columns * (1 + writes({.steps = deck.output.history_every}, plan));
  for (const Histogram& histogram : deck.histograms) {
    double bins = 1;
    for (const HistogramAxis& axis : histogram.axes) bins *= axis.bins;
    bytes += (kFile + 8 * bins) * writes(histogram.every, plan);
  }
  for (const Species& species : deck.species)
    bytes += species.radiation ? kFile + 8.0 * square(species.radiation->angle_bins) : 0;
  if (deck.checkpoint.is_set()) {
    const double written = std::max(writes(deck.checkpoint.every, plan) - 1, 1.0);
    const double kept = std::min<double>(written, deck.checkpoint.keep);
    const auto middle = std::llround(static_cast<double>(computed_plan(plan).steps) *
                                     (1 - (kept - 1) / 2 / written));
    bytes += kept * (checkpoint_bytes(deck, plan, middle) + needs.track_bytes);
    if (plan.boosted && deck.output.every.is_set()) {
      // The snapshots that are under way are half done, on average.
      const double span = plan.boosted->deck.frame.contraction() * deck.grid.nz;
      bytes += kept * snapshot * span / deck.output.every.span(plan.dt) / 2;
    }
  }
  return bytes;
}

std::string disk_shortage(const Setup& setup, const std::filesystem::path& directory) {
  std::error_code error;
  auto existing = std::filesystem::absolute(directory, error);
  while (existing.has_relative_path() && !std::filesystem::exists(existing, error))
    existing = existing.parent_path();
  const auto free = static_cast<double>(std::filesystem::space(existing, error).available);
  const double needed = disk_bytes(setup);
  if (error || needed < free) return {};
  return setup.deck.message(
      "output",
      fmt::format("the run will write about {}, and {} has {} free; write less often, or use "
                  "output.stride, output.r_max or output.min_energy",
                  byte_text(needed), existing.string(), byte_text(free)));
}

}  // namespace dualwake
