#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/support/errors.hpp"
#include "tools/converge/study.hpp"

namespace dualwake {
namespace {

constexpr double kCoarseRatio = 1.5;
constexpr double kFinerRatio = 1.5;
/// Levels that are closer than this tell no order.
constexpr double kLeastRatio = 1.15;
constexpr double kWiderBox = 1.4;

/// With so many times the cells, the steps and the rows.
RunNumerics scaled(RunNumerics numerics, double cells, double steps, double rows) {
  const auto times = [](double factor, auto count) {
    const double exact = factor * static_cast<double>(count);
    return static_cast<decltype(count)>(factor > 1 ? std::ceil(exact - 1e-6) : std::round(exact));
  };
  numerics.nz = times(cells, numerics.nz);
  numerics.steps = times(steps, numerics.steps);
  numerics.nr = times(rows, numerics.nr);
  numerics.on_time = true;
  return numerics;
}

/// A run that is better than the base in one knob that has no order of convergence.
struct Probe {
  Knob knob;
  std::string label;
  RunNumerics numerics;
};

std::vector<Probe> probes_from(const StudiedDeck& studied, const RunNumerics& base) {
  RunNumerics denser = base;
  denser.more_particles = true;
  RunNumerics wider = base;
  wider.further_rows = studied.further_rows(base, kWiderBox);
  RunNumerics slower = base;
  slower.slower_frame = true;
  std::vector<Probe> probes;
  if (studied.has_samples()) probes.push_back({Knob::kPerCell, "twice the particles", denser});
  probes.push_back({Knob::kRMax, fmt::format("r_max = {:.4g} um", studied.r_max_um(wider)), wider});
  if (studied.gamma() > 1)
    probes.push_back({Knob::kGamma, fmt::format("gamma = {:g}", studied.gamma(slower)), slower});
  return probes;
}

/// The factors on the cells and the rows of the coarse levels; 1 if there is no room for one.
std::array<double, 2> coarse_factors(const StudiedDeck& studied) {
  const auto factor = [](double room) {
    return room < kLeastRatio + 0.04 ? 1 : 1 / std::min(room, kCoarseRatio);
  };
  return {factor(studied.room_to_coarsen_z()), factor(studied.room_to_coarsen_r())};
}

struct GridLevels {
  StudyDraft& draft;
  Comparisons& comparisons = draft.study.comparisons;
  RunNumerics base_numerics = draft.numerics(comparisons.base);

  /// Refines the step, the cells and the rows in turn, each run from the one before. In that order
  /// every run is as stable as the first, and the last is finer in all three.
  std::array<std::size_t, 3> add_chain(std::size_t from, double ratio) {
    const RunNumerics start = draft.numerics(from);
    const RunNumerics all = draft.studied.made_stable(scaled(start, ratio, ratio, ratio));
    RunNumerics cells = all;
    cells.nr = start.nr;
    RunNumerics step = cells;
    step.nz = start.nz;
    // The longest run starts first.
    const std::size_t last = add(all);
    const std::size_t second = add(cells);
    const std::size_t first = add(step);
    append(Knob::kCourant, from, first);
    append(Knob::kNz, comparisons.nz_includes_step ? from : first, second);
    append(Knob::kNr, second, last);
    comparisons.finest = last;
    return {first, second, last};
  }

  void add_probes() {
    for (const auto& [knob, label, numerics] : probes_from(draft.studied, base_numerics)) {
      try {
        const std::size_t run = draft.add(label, draft.studied.made_stable(numerics));
        comparisons.probes.push_back({knob, comparisons.base, run});
      } catch (const InputError& error) {
        draft.study.notes.push_back(
            fmt::format("{} was not varied, and adds nothing to the errors: {}",
                        kKnobNames[index_of(knob)], error.what()));
      }
    }
  }

  void add_coarse_levels() {
    const auto [along, across] = coarse_factors(draft.studied);
    const std::size_t base = comparisons.base;
    std::optional<std::size_t> rows;
    if (across < 1) rows = add(scaled(base_numerics, 1, 1, across));
    if (rows) prepend(Knob::kNr, *rows, base);
    if (along == 1) return;

    // Coarser cells allow a longer step, unless it is the rows that limit it.
    RunNumerics longer = draft.studied.made_stable(scaled(base_numerics, along, along, 1));
    const bool has_longer_step = spacing(Knob::kCourant, longer) >= kLeastRatio;
    if (comparisons.nz_includes_step && !has_longer_step) return;
    std::size_t coarse =
        comparisons.nz_includes_step ? add(longer) : add(scaled(base_numerics, along, 1, 1));
    prepend(Knob::kNz, coarse, base);
    if (has_longer_step && !comparisons.nz_includes_step) {
      const std::size_t same_step = coarse;
      coarse = add(longer);
      prepend(Knob::kCourant, coarse, same_step);
    }
    if (rows) set_rectangle(add(scaled(draft.numerics(coarse), 1, 1, across)), *rows, coarse, base);
  }

  /// Where the grid is too coarse for a rectangle above the base, one is closed below it.
  void close_rectangle(const std::array<std::size_t, 3>& chain) {
    if (comparisons.rectangle) return;
    RunNumerics rows = draft.numerics(chain[2]);
    rows.nz = base_numerics.nz;
    set_rectangle(chain[0], chain[1], add(rows), chain[2]);
  }

  [[nodiscard]] double spacing(Knob knob, const RunNumerics& numerics) const {
    if (knob == Knob::kNz) return 1.0 * base_numerics.nz / numerics.nz;
    if (knob == Knob::kNr) return 1.0 * base_numerics.nr / numerics.nr;
    return static_cast<double>(base_numerics.steps) / static_cast<double>(numerics.steps);
  }

  [[nodiscard]] Refinement between(Knob knob, std::size_t coarse, std::size_t fine) const {
    return {coarse, fine, spacing(knob, draft.numerics(coarse)),
            spacing(knob, draft.numerics(fine))};
  }

  std::size_t add(const RunNumerics& numerics) {
    return draft.add(
        fmt::format("{} x {} cells, {} steps", numerics.nz, numerics.nr, numerics.steps),
        draft.studied.made_stable(numerics));
  }

  std::vector<Refinement>& steps_of(Knob knob) {
    const auto found = std::ranges::find(comparisons.ladders, knob, &Ladder::knob);
    if (found != comparisons.ladders.end()) return found->steps;
    return comparisons.ladders.emplace_back(Ladder{knob, {}}).steps;
  }
  void append(Knob knob, std::size_t coarse, std::size_t fine) {
    steps_of(knob).push_back(between(knob, coarse, fine));
  }
  void prepend(Knob knob, std::size_t coarse, std::size_t fine) {
    auto& steps = steps_of(knob);
    steps.insert(steps.begin(), between(knob, coarse, fine));
  }

  /// From coarse to fine cells on the wide rows, and then on the narrow ones.
  void set_rectangle(std::size_t wide_coarse, std::size_t wide_fine, std::size_t narrow_coarse,
                     std::size_t narrow_fine) {
    const Refinement rows = between(Knob::kNr, wide_fine, narrow_fine);
    comparisons.rectangle = {between(Knob::kNz, wide_coarse, wide_fine),
                             between(Knob::kNz, narrow_coarse, narrow_fine), rows.h_coarse,
                             rows.h_fine};
  }
};

}  // namespace

double cost_of_grids(const StudyDraft& draft, const RunNumerics& base, double ratio) {
  const auto cost = [&](double cells, double steps, double rows) {
    return draft.cost_of(scaled(base, cells, steps, rows));
  };
  const auto [along, across] = coarse_factors(draft.studied);
  double sum = cost(1, ratio, 1) + cost(ratio, ratio, 1) + cost(ratio, ratio, ratio);
  for (const Probe& probe : probes_from(draft.studied, base)) sum += draft.cost_of(probe.numerics);
  if (along < 1) sum += cost(along, 1, 1) + cost(along, along, 1);
  if (across < 1) sum += cost(1, 1, across);
  return sum + (along < 1 && across < 1 ? cost(along, along, across) : cost(1, ratio, ratio));
}

void add_grid_levels(StudyDraft& draft, double ratio) {
  GridLevels levels{draft};
  levels.comparisons.nz_includes_step = draft.studied.deck().numerics.solver == SolverType::kYee;
  const auto chain = levels.add_chain(levels.comparisons.base, ratio);
  levels.add_probes();
  levels.add_coarse_levels();
  levels.close_rectangle(chain);
}

void add_finer_grids(StudyDraft& draft) {
  GridLevels{draft}.add_chain(draft.study.comparisons.finest, kFinerRatio);
}

}  // namespace dualwake
