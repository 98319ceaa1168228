#include "tools/converge/grid_levels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/support/errors.hpp"

namespace dualwake {
namespace {

constexpr double kCoarseRatio = 1.5;
constexpr double kFinerRatio = 1.5;
/// Levels that are closer than this tell no order.
constexpr double kLeastRatio = 1.15;
constexpr double kWiderBox = 1.4;

/// With so many times the cells, the steps and the rows.
Variant scaled(Variant variant, double cells, double steps, double rows) {
  const auto times = [](double factor, auto count) {
    const double exact = factor * static_cast<double>(count);
    return static_cast<decltype(count)>(factor > 1 ? std::ceil(exact - 1e-6) : std::round(exact));
  };
  variant.nz = times(cells, variant.nz);
  variant.steps = times(steps, variant.steps);
  variant.nr = times(rows, variant.nr);
  variant.on_time = true;
  return variant;
}

Variant with_wider_box(const Subject& subject, Variant variant) {
  variant.further_rows = subject.further_rows(variant, kWiderBox);
  return variant;
}

Variant with_more_particles(Variant variant) {
  variant.more_particles = true;
  return variant;
}

Variant with_slower_frame(Variant variant) {
  variant.slower_frame = true;
  return variant;
}

/// The factors on the cells and the rows of the coarse levels; 1 if there is no room for one.
std::array<double, 2> coarse_factors(const Subject& subject) {
  const auto factor = [](double slack) {
    return slack < kLeastRatio + 0.04 ? 1 : 1 / std::min(slack, kCoarseRatio);
  };
  return {factor(subject.slack_in_z()), factor(subject.slack_in_r())};
}

class GridLevels {
 public:
  explicit GridLevels(Draft& draft)
      : draft_(draft), design_(draft.study.design), base_(draft.variant(design_.base)) {}

  /// Refines the step, the cells and the rows in turn, each run from the one before. In that order
  /// every run is as stable as the first, and the last is finer in all three.
  std::array<std::size_t, 3> add_chain(std::size_t from, double ratio) {
    const Variant start = draft_.variant(from);
    const Variant all = draft_.subject.made_stable(scaled(start, ratio, ratio, ratio));
    Variant cells = all;
    cells.nr = start.nr;
    Variant step = cells;
    step.nz = start.nz;
    // The longest run starts first.
    const std::size_t last = add(all);
    const std::size_t second = add(cells);
    const std::size_t first = add(step);
    append(Knob::kCourant, from, first);
    append(Knob::kNz, design_.nz_includes_step ? from : first, second);
    append(Knob::kNr, second, last);
    design_.finest = last;
    return {first, second, last};
  }

  void add_probe(Knob knob, const std::string& label, const Variant& variant) {
    try {
      const std::size_t run = draft_.add(label, draft_.subject.made_stable(variant));
      design_.probes.push_back({knob, design_.base, run});
    } catch (const InputError& error) {
      draft_.study.notes.push_back(
          fmt::format("{} was not varied, and adds nothing to the errors: {}",
                      kKnobNames[index_of(knob)], error.what()));
    }
  }

  void add_coarse_levels() {
    const auto [along, across] = coarse_factors(draft_.subject);
    const std::size_t base = design_.base;
    std::optional<std::size_t> rows;
    if (across < 1) rows = add(scaled(base_, 1, 1, across));
    if (rows) prepend(Knob::kNr, *rows, base);
    if (along == 1) return;

    // Coarser cells allow a longer step, unless it is the rows that limit it.
    Variant longer = draft_.subject.made_stable(scaled(base_, along, along, 1));
    const bool has_longer_step = spacing(Knob::kCourant, longer) >= kLeastRatio;
    if (design_.nz_includes_step && !has_longer_step) return;
    std::size_t coarse = design_.nz_includes_step ? add(longer) : add(scaled(base_, along, 1, 1));
    prepend(Knob::kNz, coarse, base);
    if (has_longer_step && !design_.nz_includes_step) {
      const std::size_t same_step = coarse;
      coarse = add(longer);
      prepend(Knob::kCourant, coarse, same_step);
    }
    if (rows) set_rectangle(add(scaled(draft_.variant(coarse), 1, 1, across)), *rows, coarse, base);
  }

  /// Where the grid is too coarse for a rectangle above the base, one is closed below it.
  void close_rectangle(const std::array<std::size_t, 3>& chain) {
    if (design_.rectangle) return;
    Variant rows = draft_.variant(chain[2]);
    rows.nz = base_.nz;
    set_rectangle(chain[0], chain[1], add(rows), chain[2]);
  }

 private:
  [[nodiscard]] double spacing(Knob knob, const Variant& variant) const {
    if (knob == Knob::kNz) return 1.0 * base_.nz / variant.nz;
    if (knob == Knob::kNr) return 1.0 * base_.nr / variant.nr;
    return static_cast<double>(base_.steps) / static_cast<double>(variant.steps);
  }

  [[nodiscard]] Refinement between(Knob knob, std::size_t coarse, std::size_t fine) const {
    return {coarse, fine, spacing(knob, draft_.variant(coarse)),
            spacing(knob, draft_.variant(fine))};
  }

  std::size_t add(const Variant& variant) {
    return draft_.add(fmt::format("{} x {} cells, {} steps", variant.nz, variant.nr, variant.steps),
                      draft_.subject.made_stable(variant));
  }

  std::vector<Refinement>& steps_of(Knob knob) {
    const auto found = std::ranges::find(design_.ladders, knob, &Ladder::knob);
    if (found != design_.ladders.end()) return found->steps;
    return design_.ladders.emplace_back(Ladder{knob, {}}).steps;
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
    design_.rectangle = {between(Knob::kNz, wide_coarse, wide_fine),
                         between(Knob::kNz, narrow_coarse, narrow_fine), rows.h_coarse,
                         rows.h_fine};
  }

  Draft& draft_;
  Design& design_;
  Variant base_;
};

}  // namespace

std::size_t Draft::add(const std::string& label, const Variant& variant) {
  study.runs.push_back({label, variant, cost_of(variant)});
  return study.runs.size() - 1;
}

double Draft::cost_of(const Variant& variant) const {
  return subject.core_seconds(variant) / subject.core_seconds(subject.as_given());
}

Study Draft::finished() const {
  Study whole = study;
  const auto steps = static_cast<double>(variant(study.design.base).steps);
  for (const StudyRun& run : study.runs)
    whole.design.dt.push_back(steps / static_cast<double>(run.variant.steps));
  return whole;
}

double cost_of_grids(const Draft& draft, const Variant& base, double ratio) {
  const auto cost = [&](double cells, double steps, double rows) {
    return draft.cost_of(scaled(base, cells, steps, rows));
  };
  const auto [along, across] = coarse_factors(draft.subject);
  double sum = cost(1, ratio, 1) + cost(ratio, ratio, 1) + cost(ratio, ratio, ratio) +
               draft.cost_of(with_wider_box(draft.subject, base));
  if (draft.subject.has_samples()) sum += draft.cost_of(with_more_particles(base));
  if (draft.subject.gamma() > 1) sum += draft.cost_of(with_slower_frame(base));
  if (along < 1) sum += cost(along, 1, 1) + cost(along, along, 1);
  if (across < 1) sum += cost(1, 1, across);
  return sum + (along < 1 && across < 1 ? cost(along, along, across) : cost(1, ratio, ratio));
}

void add_grid_levels(Draft& draft, double ratio) {
  Design& design = draft.study.design;
  design.nz_includes_step = draft.subject.deck().numerics.solver == SolverType::kYee;
  const Variant base = draft.variant(design.base);
  GridLevels levels(draft);
  const auto chain = levels.add_chain(design.base, ratio);
  if (draft.subject.has_samples())
    levels.add_probe(Knob::kPerCell, "twice the particles", with_more_particles(base));
  const Variant wider = with_wider_box(draft.subject, base);
  levels.add_probe(Knob::kRMax, fmt::format("r_max = {:.4g} um", draft.subject.r_max_um(wider)),
                   wider);
  if (draft.subject.gamma() > 1) {
    const Variant slower = with_slower_frame(base);
    levels.add_probe(Knob::kGamma, fmt::format("gamma = {:g}", draft.subject.gamma(slower)),
                     slower);
  }
  levels.add_coarse_levels();
  levels.close_rectangle(chain);
}

void add_finer_grids(Draft& draft) {
  GridLevels(draft).add_chain(draft.study.design.finest, kFinerRatio);
}

}  // namespace dualwake
