#include "tools/converge/studied_deck.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/support/errors.hpp"
#include "modes/physics/scalar.hpp"
#include "planning/choices/choices.hpp"
#include "planning/frame/frame_choice.hpp"

namespace dualwake {
namespace {

/// A plasma run that ends late by less than this share of its time is not worth a run of its own.
constexpr double kHarmlessOvershoot = 3e-4;
}  // namespace

StudiedDeck::StudiedDeck(std::filesystem::path deck, std::vector<std::string> overrides)
    : path_(std::move(deck)),
      overrides_(std::move(overrides)),
      setup_(load_setup(path_, overrides_, 1)),
      workload_(mean_workload(setup_.deck, setup_.plan)),
      end_(setup_.plan.time(setup_.plan.steps)) {
  const Deck& given = setup_.deck;
  const auto radiates = [](const Species& species) { return species.radiation.has_value(); };
  if (given.output.species.empty() && std::ranges::none_of(given.species, radiates)) {
    throw InputError(given.message(
        "output.species",
        "converge judges beam figures, and this deck has none; list the beam here, or give its "
        "species work = true"));
  }
  if (setup_.plan.steps == 0)
    throw InputError(given.message("time", "the run has no steps, so there is nothing to refine"));
  keep_choices();
  if (setup_.plan.boosted) slower_frame_cost_ = std::min(2.0, frame_saving(given, setup_.plan));
  const double overshoot = end_ - given.time.end.value_or(end_);
  if (overshoot > (has_samples() ? kHarmlessOvershoot * end_ : 1e-6)) end_ = *given.time.end;
}

double StudiedDeck::gamma(const RunNumerics& numerics) const {
  const double own = computed_deck(deck(), setup_.plan).frame.gamma();
  return numerics.slower_frame ? std::max(1.0, std::round(100 * own / std::numbers::sqrt2) / 100)
                               : own;
}

RunNumerics StudiedDeck::as_given() const {
  const Grid& grid = deck().grid;
  return {.nz = grid.nz, .nr = grid.nr, .modes = grid.modes, .steps = setup_.plan.steps};
}

bool StudiedDeck::has_samples() const {
  return std::ranges::any_of(deck().species,
                             [](const Species& one) { return one.plasma || one.bunch; });
}

bool StudiedDeck::is_random() const {
  return has_samples() || std::ranges::any_of(deck().species, &Species::ionizes);
}

bool StudiedDeck::has_thin_rings() const {
  RunNumerics full = as_given();
  full.full_rings = true;
  return deck().grid.modes > 1 && !overrides_of(full).empty();
}

double StudiedDeck::room_to_coarsen_z() const {
  double factor = std::min(deck().grid.nz / 16.0, 0.7 / std::sqrt(setup_.plan.electron_density));
  for (const Pulse& pulse : setup_.plan.pulses)
    factor = std::min(factor, wavelength_of(pulse) / 10);
  for (const Species& species : deck().species) {
    if (species.bunch && !species.test) factor = std::min(factor, species.bunch->sigma[2]);
  }
  return factor;
}

double StudiedDeck::room_to_coarsen_r() const {
  const Grid& grid = deck().grid;
  double widest = std::min(grid.r_max() / 8, 0.7 / std::sqrt(setup_.plan.electron_density));
  for (const Pulse& pulse : setup_.plan.pulses) widest = std::min(widest, pulse.waist / 3);
  double factor = widest / setup_.plan.layout.radial().largest_height();
  for (const Species& species : deck().species) {
    if (species.bunch && !species.test)
      factor =
          std::min({factor, species.bunch->sigma[0] / grid.dr, species.bunch->sigma[1] / grid.dr});
  }
  if (grid.rows.is_uniform()) return factor;
  return std::min(factor, 0.9 * RowMap::kMostGrowth / grid.rows.growth(grid.nr));
}

std::vector<Zone> StudiedDeck::zones(std::size_t index, const RunNumerics& numerics) const {
  const Species& species = deck().species[index];
  std::vector<Zone> all = species.plasma->zones;
  const bool fills = numerics.full_rings && needs_full_rings(deck(), setup_.plan, index);
  for (Zone& zone : all) {
    if (fills) zone.count[2] = std::max(zone.count[2], 2 * numerics.modes);
    if (numerics.more_particles) zone.count[1] *= 2;
  }
  return all;
}

double StudiedDeck::courant(const RunNumerics& numerics) const {
  if (!numerics.on_time) return setup_.plan.dt;
  return end_ / static_cast<double>(numerics.steps) * numerics.nz / deck().grid.nz;
}

int StudiedDeck::further_rows(const RunNumerics& numerics, double times) const {
  const Grid& grid = deck().grid;
  const double rows = physics::row_at(grid.rows, times * grid.rows.distance(grid.nr));
  return static_cast<int>(std::ceil((rows / grid.nr - 1) * numerics.nr - 1e-9));
}

double StudiedDeck::r_max_um(const RunNumerics& numerics) const {
  const Grid& grid = deck().grid;
  const double place = 1.0 * grid.nr * (numerics.nr + numerics.further_rows) / numerics.nr;
  return grid.rows.distance(place) * grid.dr * deck().units.length / si::kMicron;
}

double StudiedDeck::core_seconds(const RunNumerics& numerics) const {
  const Grid& grid = deck().grid;
  const Layout& layout = setup_.plan.layout;
  const bool mirrored = layout.harmonics().mirrored();
  const double padded = layout.cells(layout.columns(0)).size();
  const double finer = 1.0 * numerics.nz / grid.nz * numerics.nr / grid.nr;
  Workload load = workload_;
  load.cells *= (padded - grid.nz + numerics.nz) / padded *
                (layout.rows() - grid.nr + numerics.nr + numerics.further_rows) / layout.rows();
  load.filled_cells *= finer;
  for (std::size_t i = 0; i < deck().species.size(); ++i) {
    const Species& species = deck().species[i];
    double factor = species.bunch && numerics.more_particles ? 2 : 1;
    if (species.plasma) {
      const bool fills_box = species.plasma->r_max >= grid.r_max();
      factor = finer * zones(i, numerics).front().per_cell() /
               species.plasma->zones.front().per_cell() *
               (1 + (fills_box ? 1.0 * numerics.further_rows / numerics.nr : 0));
    }
    auto& [pushes, precise_pushes, ions] = load.species[i];
    for (double* count : {&pushes, &precise_pushes, &ions}) *count *= factor;
  }
  const Rates rates(deck().numerics,
                    mirrored ? Harmonics(numerics.modes, {}) : Harmonics(numerics.modes));
  const double computed_share = static_cast<double>(computed_plan(setup_.plan).steps) /
                                static_cast<double>(setup_.plan.steps);
  return static_cast<double>(numerics.steps) * computed_share * rates.of(load) *
         (numerics.slower_frame ? slower_frame_cost_ : 1);
}

Setup StudiedDeck::load(const RunNumerics& numerics) const {
  std::vector<std::string> all = common_overrides();
  for (auto& assignment : overrides_of(numerics)) all.push_back(std::move(assignment));
  Setup setup = load_setup(path_, all, 1);
  if (const auto shortage = memory_shortage(setup, {}); !shortage.empty())
    throw InputError(shortage);
  return setup;
}

RunNumerics StudiedDeck::made_stable(RunNumerics numerics) const {
  numerics.on_time = true;
  const auto key = overrides_of(numerics);
  if (!stable_steps_.contains(key)) {
    try {
      stable_steps_[key] = load(numerics).plan.steps;
    } catch (const InputError&) {
      // A far shorter step is stable, and its plan tells the limit. Any other fault comes again.
      RunNumerics careful = numerics;
      careful.steps *= 8;
      const double excess = courant(numerics) / (0.97 * load(careful).plan.dt_limit);
      careful.steps = std::llround(std::ceil(static_cast<double>(numerics.steps) * excess));
      if (careful.steps <= numerics.steps) throw;
      stable_steps_[key] = load(careful).plan.steps;
    }
  }
  numerics.steps = stable_steps_[key];
  return numerics;
}

}  // namespace dualwake
