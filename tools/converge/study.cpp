#include "tools/converge/study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <optional>

#include "core/support/errors.hpp"
#include "modes/plan/choices.hpp"
#include "tools/converge/estimate.hpp"
#include "tools/converge/figures.hpp"
#include "tools/converge/grid_levels.hpp"

namespace dualwake {
namespace {

/// The modes may take this much of the budget.
constexpr double kModesBudget = 10;
constexpr int kMostSeeds = 5;

class StudyPlanner {
 public:
  StudyPlanner(const Subject& subject, const std::function<Json(std::size_t)>& summary_of)
      : subject_(subject), summary_of_(summary_of), draft_(subject) {}

  Study run(bool finer) {
    draft_.add("the deck as it is", subject_.as_given());
    const std::size_t first = add_repairs();
    add_mode();
    add_seeds(2);
    std::size_t sure = 0;
    std::size_t wanted_base = first;
    for (;;) {
      if (!is_all_done()) sure = draft_.study.runs.size();
      if (sure > 0 || !last_mode_matters()) break;
      wanted_base = tip_;
      if (draft_.study.cost() + draft_.cost_of(with_further_mode()) > kModesBudget) break;
      if (!add_mode()) break;
    }
    // The last mode is the measure of those that are left out, so the base has fewer.
    const auto& path = draft_.study.design.path;
    if (wanted_base == tip_ && tip_ != first) wanted_base = path.back().from;
    add_grids(wanted_base);
    while (subject_.is_random() && seeds() < kMostSeeds - 1 &&
           draft_.study.cost() + 1 <= kStudyBudget)
      add_seeds(1);
    if (finer) {
      add_finer_grids(draft_);
      add_mode();
      add_seeds(2);
    }
    Study study = draft_.finished();
    study.sure = sure > 0 ? sure : study.runs.size();
    return study;
  }

 private:
  [[nodiscard]] int seeds() const { return static_cast<int>(draft_.study.design.seeds.size()); }

  void extend_path(Knob knob, const std::string& label, const Variant& variant) {
    const std::size_t run = draft_.add(label, subject_.made_stable(variant));
    draft_.study.design.path.push_back({knob, tip_, run});
    tip_ = run;
  }

  /// Two faults of the deck that would otherwise be put down to the modes.
  std::size_t add_repairs() {
    if (subject_.overshoots()) extend_path(Knob::kCourant, "ending on time", draft_.variant(tip_));
    if (subject_.has_thin_rings()) {
      Variant full = draft_.variant(tip_);
      full.full_rings = true;
      extend_path(Knob::kPerCell, fmt::format("{} particles per ring", 2 * full.modes), full);
    }
    return tip_;
  }

  [[nodiscard]] Variant with_further_mode() const {
    Variant variant = draft_.variant(tip_);
    ++variant.modes;
    variant.full_rings = true;
    return variant;
  }

  bool add_mode() {
    const Variant variant = with_further_mode();
    if (variant.modes > kMaxModes) return false;
    extend_path(Knob::kModes, fmt::format("{} modes", variant.modes), variant);
    return true;
  }

  void add_seeds(int count) {
    for (int i = 0; i < count && subject_.is_random(); ++i) {
      Variant variant = subject_.as_given();
      variant.seed = seeds() + 1;
      draft_.study.design.seeds.push_back(draft_.add(
          fmt::format("seed {}", subject_.deck().numerics.seed + variant.seed), variant));
    }
  }

  bool is_all_done() {
    while (summaries_.size() < draft_.study.runs.size())
      summaries_.push_back(summary_of_(summaries_.size()));
    return std::ranges::all_of(summaries_,
                               [](const Json& summary) { return summary["status"] == "done"; });
  }

  [[nodiscard]] bool last_mode_matters() const {
    const Design& design = draft_.study.design;
    if (design.path.empty() || design.path.back().knob != Knob::kModes) return false;
    // A few seeds' noise can hide what the third mode is known to do.
    const Setup& setup = subject_.setup();
    if (draft_.variant(tip_).modes == 3 && !why_third_mode({setup.deck, setup.plan}).empty())
      return true;
    const Json& before = summaries_[design.path.back().from];
    const Json& after = summaries_[tip_];
    for (const auto& [beam, unused] : after["beams"].items()) {
      if (is_too_small(subject_.deck(), before, beam) && is_too_small(subject_.deck(), after, beam))
        continue;
      for (const char* figure : kMainFigures) {
        const double change = figure_of(before, beam, figure) - figure_of(after, beam, figure);
        const double noise = seed_noise(design, figure_by_run(summaries_, beam, figure));
        if (mode_matters(change, noise, scale_of(after, beam, figure))) return true;
      }
    }
    return false;
  }

  /// The widest ratio that the budget allows. If none fits, the base goes back along the path.
  void add_grids(std::size_t base) {
    const auto& path = draft_.study.design.path;
    const double left = kStudyBudget - draft_.study.cost();
    const auto cost_at = [&](double ratio) {
      return cost_of_grids(draft_, draft_.variant(base), ratio);
    };
    while (cost_at(kGridRatios.back()) > left + 0.1 * kStudyBudget) {
      const auto leads_here = std::ranges::find(path, base, &Improvement::to);
      if (leads_here == path.end() || leads_here->knob == Knob::kCourant) break;
      base = leads_here->from;
    }
    const auto* fitting =
        std::ranges::find_if(kGridRatios, [&](double ratio) { return cost_at(ratio) <= left; });
    draft_.study.design.base = base;
    add_grid_levels(draft_, fitting == kGridRatios.end() ? kGridRatios.back() : *fitting);
  }

  const Subject& subject_;
  const std::function<Json(std::size_t)>& summary_of_;
  Draft draft_;
  std::vector<Json> summaries_;
  std::size_t tip_ = 0;  ///< of the path
};

}  // namespace

double Study::cost() const {
  double sum = 0;
  for (const StudyRun& run : runs) sum += run.cost;
  return sum;
}

Study plan_study(const Subject& subject, bool finer,
                 const std::function<Json(std::size_t)>& summary_of) {
  try {
    return StudyPlanner(subject, summary_of).run(finer);
  } catch (const InputError& error) {
    throw InputError(std::string("a run that the study needs cannot be made: ") + error.what());
  }
}

}  // namespace dualwake
