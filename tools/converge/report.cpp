#include "tools/converge/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/support/constants.hpp"
#include "diagnostics/common/run_view.hpp"
#include "tools/converge/estimate.hpp"
#include "tools/converge/figures.hpp"
#include "tools/scan/scan_table.hpp"

namespace dualwake {
namespace {

/// A knob whose error is below this share of a figure's scale does not decide its verdict.
constexpr double kNegligibleError = 0.01;
constexpr std::array kTrendNames{"two levels", "below the noise", "shrinks", "reverses", "grows"};

Json number_or_null(double value) {
  return std::isfinite(value) ? Json(value) : Json();
}

class Reporter {
 public:
  Reporter(const Subject& subject, const Study& study, const std::vector<Json>& summaries)
      : subject_(subject), study_(study), design_(study.design), summaries_(summaries) {}

  Json run() {
    const std::string status = any_is("failed")                          ? "failed"
                               : study_.is_final() && !any_is("pending") ? "done"
                                                                         : "unfinished";
    Json report{{"status", status},     {"format", kConvergenceFormat},
                {"version", version()}, {"time_s", subject_.end() * subject_.deck().units.time()},
                {"runs", runs()},       {"notes", study_.notes},
                {"cheapest", nullptr},  {"beams", Json::object()}};
    if (!study_.is_final() || any_is("pending") || summaries_[0]["status"] != "done") return report;
    for (const auto& [beam, figures] : summaries_[0]["beams"].items()) {
      for (const auto& [figure, unused] : figures.items())
        report["beams"][beam][figure] = entry(beam, figure);
    }
    report["base"] = design_.base;
    report["finest"] = design_.finest;
    report["cheapest"] = cheapest(report["beams"]);
    return report;
  }

 private:
  /// A run that was stopped is pending too.
  [[nodiscard]] bool any_is(const std::string& status) const {
    return std::ranges::any_of(summaries_, [&](const Json& summary) {
      const Json& own = summary["status"];
      return own == status || (status == "pending" && own != "done" && own != "failed");
    });
  }

  [[nodiscard]] Json runs() const {
    Json list = Json::array();
    for (std::size_t i = 0; i < summaries_.size(); ++i) {
      const auto& [label, variant, cost] = study_.runs[i];
      list.push_back({{"folder", point_name(i)},
                      {"label", label},
                      {"status", summaries_[i]["status"]},
                      {"cost", cost},
                      {"nz", variant.nz},
                      {"nr", variant.nr + variant.further_rows},
                      {"modes", variant.modes},
                      {"steps", variant.steps},
                      {"overrides", subject_.overrides_of(variant)}});
    }
    return list;
  }

  [[nodiscard]] Json entry(const std::string& beam, const std::string& figure) const {
    const auto values = figure_by_run(summaries_, beam, figure);
    const auto counts = figure_by_run(summaries_, beam, "macroparticles");
    const double scale = std::max(scale_of(summaries_[design_.finest], beam, figure),
                                  1e-3 * scale_of(summaries_[0], beam, figure));
    Estimate found;
    const bool is_count = figure.ends_with("macroparticles");
    if (!is_count)
      found = estimate_limit(design_, values, scale, can_be_negative(figure) ? -HUGE_VAL : 0);
    const bool small = std::ranges::any_of(
        std::array<std::size_t, 3>{0, design_.base, design_.finest},
        [&](std::size_t run) { return is_too_small(subject_.deck(), summaries_[run], beam); });
    const auto diverges = [&](const KnobEstimate& knob) {
      return !knob.converges && knob.error > kNegligibleError * scale;
    };

    std::string verdict = "converging";
    if (is_count) {
      verdict = "not physical";
    } else if (std::ranges::all_of(counts, [](double count) { return count == 0; })) {
      verdict = "empty";
    } else if (small) {
      verdict = "too small to judge";
      // A few seeds can agree by chance, so the error is at least that of counting the particles.
      const double count = std::max(1.0, std::fmin(counts[0], counts[design_.finest]));
      const double largest = std::max(scale, scale_of(summaries_[0], beam, figure));
      found.error = std::max(found.error, largest / std::sqrt(count));
    } else if (std::isnan(found.limit)) {
      verdict = std::isnan(values[0]) ? "undefined"
                : any_is("failed")    ? "a run failed"
                                      : "not converging";  // the beam is lost in some run
    } else if (std::ranges::any_of(found.knobs, diverges)) {
      verdict = "not converging";
    }

    Json result{{"value", number_or_null(values[0])},
                {"limit", number_or_null(found.limit)},
                {"error", number_or_null(found.error)},
                {"by", Json::object()},
                {"verdict", verdict},
                {"scale", scale},
                {"noise", number_or_null(found.noise)},
                {"error_by", Json::object()},
                {"orders", Json::object()},
                {"trends", Json::object()},
                {"not_converging_in", Json::array()},
                {"by_run", Json::array()}};
    const bool known = !std::isnan(found.limit);
    const bool is_boosted = subject_.gamma() > 1;
    for (std::size_t k = 0; k < kKnobNames.size(); ++k) {
      if (k == index_of(Knob::kGamma) && !is_boosted) continue;
      const std::string name(kKnobNames[k]);
      const KnobEstimate& knob = found.knobs[k];
      result["by"][name] = known ? Json(knob.share) : Json();
      result["error_by"][name] = known ? Json(knob.error) : Json();
      if (diverges(knob) && !small) result["not_converging_in"].push_back(name);
      if (!knob.ladder) continue;
      result["orders"][name] = number_or_null(knob.ladder->order.value_or(kNoFigure));
      result["trends"][name] = kTrendNames[static_cast<std::size_t>(knob.ladder->trend)];
    }
    result["error_by"]["interaction"] = known ? Json(found.interaction_error) : Json();
    for (const double value : values) result["by_run"].push_back(number_or_null(value));
    add_sample_size(beam, figure.starts_with("top_") ? "top_" : "", result);
    return result;
  }

  /// That of the smallest sample among the runs on which a limit mainly rests.
  void add_sample_size(const std::string& beam, const std::string& part, Json& entry) const {
    const auto counts = figure_by_run(summaries_, beam, part + "effective_macroparticles");
    std::size_t smallest = 0;
    for (const std::size_t run : {design_.base, design_.finest}) {
      if (counts[run] > 0 && !(counts[smallest] > 0 && counts[smallest] <= counts[run]))
        smallest = run;
    }
    const std::string remark = remark_on_sample(summaries_[smallest], beam, part);
    entry["effective_macroparticles"] = number_or_null(counts[smallest]);
    entry["remark"] = remark.empty() ? Json() : Json(remark + ", in " + point_name(smallest));
  }

  /// How far a run's worst main figure is from its limit, over its scale; NaN if nothing can be
  /// judged, and infinite if a limit or a figure is missing.
  static double deviation_of(const Json& beams, std::size_t run) {
    double worst = kNoFigure;
    for (const Json& beam : beams) {
      for (const char* name : kMainFigures) {
        const Json& figure = beam[name];
        const Json& verdict = figure["verdict"];
        if (verdict == "empty" || verdict == "undefined" || verdict == "too small to judge")
          continue;
        if (figure["limit"].is_null() || figure["by_run"][run].is_null()) return HUGE_VAL;
        const double off = figure["by_run"][run].get<double>() - figure["limit"].get<double>();
        worst = std::fmax(worst, off == 0 ? 0 : std::abs(off) / figure["scale"].get<double>());
      }
    }
    return worst;
  }

  /// Another seed is no better deck, however close it happens to come.
  [[nodiscard]] Json cheapest(const Json& beams) const {
    Json best;
    for (std::size_t i = 0; i < study_.runs.size(); ++i) {
      const double deviation = deviation_of(beams, i);
      if (study_.runs[i].variant.seed > 0 || !(deviation <= kCheapestTolerance)) continue;
      if (best.is_null() || study_.runs[i].cost < best["cost"].get<double>()) {
        best = {{"file", kCheapestName},
                {"run", i},
                {"cost", study_.runs[i].cost},
                {"deviation", deviation}};
      }
    }
    return best;
  }

  const Subject& subject_;
  const Study& study_;
  const Design& design_;
  const std::vector<Json>& summaries_;
};

}  // namespace

Json make_report(const Subject& subject, const Study& study, const std::vector<Json>& summaries) {
  return Reporter(subject, study, summaries).run();
}

}  // namespace dualwake
