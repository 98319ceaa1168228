#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/support/constants.hpp"
#include "diagnostics/common/run_view.hpp"
#include "tools/converge/converge.hpp"
#include "tools/converge/estimate.hpp"
#include "tools/converge/study.hpp"
#include "tools/scan/scan_table.hpp"

namespace dualwake {
namespace {

/// A knob whose error is below this share of a figure's scale does not decide its verdict.
constexpr double kNegligibleError = 0.01;
constexpr std::array kTrendNames{"two levels", "below the noise", "shrinks", "reverses", "grows"};

Json number_or_null(double value) {
  return std::isfinite(value) ? Json(value) : Json();
}

bool is_count(const std::string& figure) {
  return figure.ends_with("macroparticles");
}

bool diverges(const KnobEstimate& knob, double scale) {
  return !knob.converges && knob.error > kNegligibleError * scale;
}

struct ReportBuilder {
  const StudiedDeck& studied;
  const Study& study;
  const std::vector<Json>& summaries;
  const Comparisons& comparisons = study.comparisons;

  Json run() {
    const std::string status = any_is("failed")                         ? "failed"
                               : study.is_final() && !any_is("pending") ? "done"
                                                                        : "unfinished";
    Json report{{"status", status},     {"format", kConvergenceFormat},
                {"version", version()}, {"time_s", studied.end() * studied.deck().units.time()},
                {"runs", runs()},       {"notes", study.notes},
                {"cheapest", nullptr},  {"beams", Json::object()}};
    if (!study.is_final() || any_is("pending") || summaries[0]["status"] != "done") return report;
    for (const auto& [beam, figures] : summaries[0]["beams"].items()) {
      for (const auto& [figure, unused] : figures.items())
        report["beams"][beam][figure] = entry(beam, figure);
    }
    report["base"] = comparisons.base;
    report["finest"] = comparisons.finest;
    report["cheapest"] = cheapest(report["beams"]);
    return report;
  }

  /// A run that was stopped is pending too.
  [[nodiscard]] bool any_is(const std::string& status) const {
    return std::ranges::any_of(summaries, [&](const Json& summary) {
      const Json& own = summary["status"];
      return own == status || (status == "pending" && own != "done" && own != "failed");
    });
  }

  [[nodiscard]] Json runs() const {
    Json list = Json::array();
    for (std::size_t i = 0; i < summaries.size(); ++i) {
      const auto& [label, numerics, cost] = study.runs[i];
      list.push_back({{"folder", point_name(i)},
                      {"label", label},
                      {"status", summaries[i]["status"]},
                      {"cost", cost},
                      {"nz", numerics.nz},
                      {"nr", numerics.nr + numerics.further_rows},
                      {"modes", numerics.modes},
                      {"steps", numerics.steps},
                      {"overrides", studied.overrides_of(numerics)}});
    }
    return list;
  }

  /// Among the runs on which a limit mainly rests.
  [[nodiscard]] bool is_small(const std::string& beam) const {
    return std::ranges::any_of(
        std::array<std::size_t, 3>{0, comparisons.base, comparisons.finest},
        [&](std::size_t run) { return is_too_small(studied.deck(), summaries[run], beam); });
  }

  [[nodiscard]] std::string verdict_on(const std::string& beam, const std::string& figure,
                                       const Estimate& found, double scale) const {
    if (is_count(figure)) return "not physical";
    const auto counts = figure_by_run(summaries, beam, "macroparticles");
    if (std::ranges::all_of(counts, [](double count) { return count == 0; })) return "empty";
    if (is_small(beam)) return "too small to judge";
    if (std::isnan(found.limit)) {
      if (std::isnan(figure_of(summaries[0], beam, figure))) return "undefined";
      return any_is("failed") ? "a run failed" : "not converging";  // some run loses the beam
    }
    const auto decides = [&](const KnobEstimate& knob) { return diverges(knob, scale); };
    return std::ranges::any_of(found.knobs, decides) ? "not converging" : "converging";
  }

  [[nodiscard]] Json entry(const std::string& beam, const std::string& figure) const {
    const auto values = figure_by_run(summaries, beam, figure);
    const double decks_scale = scale_of(summaries[0], beam, figure);
    const double scale =
        std::max(scale_of(summaries[comparisons.finest], beam, figure), 1e-3 * decks_scale);
    Estimate found;
    if (!is_count(figure))
      found = estimate_limit(comparisons, values, scale, can_be_negative(figure) ? -HUGE_VAL : 0);
    const std::string verdict = verdict_on(beam, figure, found, scale);
    if (verdict == "too small to judge") {
      // A few seeds can agree by chance, so the error is at least that of counting the particles.
      const auto counts = figure_by_run(summaries, beam, "macroparticles");
      const double count = std::max(1.0, std::fmin(counts[0], counts[comparisons.finest]));
      found.error = std::max(found.error, std::max(scale, decks_scale) / std::sqrt(count));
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
    add_knobs(beam, found, scale, result);
    for (const double value : values) result["by_run"].push_back(number_or_null(value));
    add_sample_size(beam, figure.starts_with("top_") ? "top_" : "", result);
    return result;
  }

  void add_knobs(const std::string& beam, const Estimate& found, double scale, Json& entry) const {
    const auto if_known = [&](double value) {
      return std::isnan(found.limit) ? Json() : Json(value);
    };
    for (std::size_t k = 0; k < kKnobNames.size(); ++k) {
      if (k == index_of(Knob::kGamma) && studied.gamma() == 1) continue;
      const std::string name(kKnobNames[k]);
      const KnobEstimate& knob = found.knobs[k];
      entry["by"][name] = if_known(knob.share);
      entry["error_by"][name] = if_known(knob.error);
      if (diverges(knob, scale) && !is_small(beam)) entry["not_converging_in"].push_back(name);
      if (!knob.ladder) continue;
      entry["orders"][name] = number_or_null(knob.ladder->order.value_or(kNoFigure));
      entry["trends"][name] = kTrendNames[static_cast<std::size_t>(knob.ladder->trend)];
    }
    entry["error_by"]["interaction"] = if_known(found.interaction_error);
  }

  /// That of the smallest sample among the runs on which a limit mainly rests.
  void add_sample_size(const std::string& beam, const std::string& part, Json& entry) const {
    const auto counts = figure_by_run(summaries, beam, part + "effective_macroparticles");
    std::size_t smallest = 0;
    for (const std::size_t run : {comparisons.base, comparisons.finest}) {
      if (counts[run] > 0 && !(counts[smallest] > 0 && counts[smallest] <= counts[run]))
        smallest = run;
    }
    const std::string remark = remark_on_sample(summaries[smallest], beam, part);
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
    for (std::size_t i = 0; i < study.runs.size(); ++i) {
      const double deviation = deviation_of(beams, i);
      if (study.runs[i].numerics.seed > 0 || !(deviation <= kCheapestTolerance)) continue;
      if (best.is_null() || study.runs[i].cost < best["cost"].get<double>()) {
        best = {{"file", kCheapestName},
                {"run", i},
                {"cost", study.runs[i].cost},
                {"deviation", deviation}};
      }
    }
    return best;
  }
};

}  // namespace

Json make_report(const StudiedDeck& studied, const Study& study,
                 const std::vector<Json>& summaries) {
  return ReportBuilder{studied, study, summaries}.run();
}

}  // namespace dualwake
