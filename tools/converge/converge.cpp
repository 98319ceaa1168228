#include "tools/converge/converge.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>

#include "core/support/errors.hpp"
#include "core/support/text.hpp"
#include "diagnostics/folder/record.hpp"
#include "diagnostics/folder/writing.hpp"
#include "tools/process/child.hpp"
#include "tools/process/stop_request.hpp"
#include "tools/run/progress.hpp"
#include "tools/scan/scan_table.hpp"

namespace dualwake {
namespace {

std::string core_time_text(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} core-seconds", std::max(seconds, 1.0));
  if (seconds < 6000) return fmt::format("{:.0f} core-minutes", seconds / 60);
  return fmt::format("{:.0f} core-hours", seconds / 3600);
}

class StudyRunner {
 public:
  StudyRunner(Batch request, bool finer)
      : request_(std::move(request)), finer_(finer), studied_(request_.deck, request_.overrides) {}

  ExitStatus run() {
    plan();
    check_index();
    for (const auto& warning : studied_.setup().warnings) print_warning(warning);
    say(cost_text());
    if (request_.dry_run) return list_runs();
    ExitStatus status = run_batch(batch());
    request_.force = false;  // the first round has cleared the folder
    try {
      while (status == kDone && !request_.index && !study_.is_final()) {
        plan();
        say(cost_text());
        status = run_batch(batch());
      }
    } catch (const InputError& error) {
      throw RunError(error.what());  // results have been written by now
    }
    if (status != kStopped) conclude();
    return status;
  }

 private:
  /// Only a guess at first: the batch refuses results of other inputs before they are used.
  [[nodiscard]] Json stored_summary(std::size_t run) const {
    return request_.force ? Json{{"status", "pending"}}
                          : read_summary(request_.directory / point_name(run));
  }

  /// The certain runs that are not done.
  [[nodiscard]] std::vector<std::size_t> waiting(const Study& study) const {
    std::vector<std::size_t> runs;
    for (std::size_t i = 0; i < study.certain; ++i) {
      if (stored_summary(i)["status"] != "done") runs.push_back(i);
    }
    return runs;
  }

  /// A finer study that has been made is not thrown away for want of the option.
  void plan() {
    const auto summary_of = [&](std::size_t run) { return stored_summary(run); };
    study_ = plan_study(studied_, finer_, summary_of);
    if (finer_ || !study_.is_final() || stored_summary(study_.runs.size())["status"] != "done")
      return;
    if (Study finer = plan_study(studied_, true, summary_of); waiting(finer).empty())
      study_ = std::move(finer);
  }

  void check_index() const {
    if (!request_.index || *request_.index < static_cast<long>(study_.certain)) return;
    throw InputError(fmt::format(
        "--index {} is beyond the runs 0 to {}{}", *request_.index, study_.certain - 1,
        study_.is_final() ? " of this study" : ", which must be done before the others are known"));
  }

  [[nodiscard]] std::string cost_text() const {
    double left = study_.cost();
    for (std::size_t i = 0; i < study_.certain; ++i) {
      if (stored_summary(i)["status"] == "done") left -= study_.runs[i].cost;
    }
    const std::size_t count = waiting(study_).size();
    if (count == 0) return fmt::format("All {} runs are done\n", study_.runs.size());
    const RunNumerics& base = study_.runs[study_.comparisons.base].numerics;
    return fmt::format(
        "The study has {}{} runs, and costs about {:.0f} times the deck's own; roughly {} are to "
        "come.\n{}\n",
        study_.is_final() ? "" : "about ", study_.runs.size(), study_.cost(),
        core_time_text(left * studied_.core_seconds(studied_.as_given())),
        study_.is_final()
            ? fmt::format("Varying the rest with {} mode(s): {} run(s)", base.modes, count)
            : fmt::format("Settling the modes: {} run(s)", count));
  }

  ExitStatus list_runs() {
    run_batch(batch());
    for (std::size_t i = 0; i < study_.runs.size(); ++i) {
      const std::string status =
          i < study_.certain ? stored_summary(i)["status"] : Json("if settled");
      say(fmt::format("{:>3}  {:<10} {:>5.2f}  {}\n", i, status, study_.runs[i].cost,
                      study_.runs[i].label));
    }
    if (const auto runs = waiting(study_); !runs.empty())
      say(fmt::format("--array={}\n", fmt::join(runs, ",")));
    return kDone;
  }

  Batch batch() {
    Batch batch = request_;
    batch.overrides = studied_.common_overrides();
    for (std::size_t i = 0; i < study_.certain; ++i) {
      batch.points.push_back(studied_.overrides_of(study_.runs[i].numerics));
      batch.labels.push_back(study_.runs[i].label);
      batch.costs.push_back(study_.runs[i].cost);
    }
    batch.is_round = true;
    batch.table_name = kConvergenceName;
    batch.other_names = {kCheapestName};
    batch.write_table = [this](const std::vector<Json>& summaries) { write_results(summaries); };
    return batch;
  }

  void write_results(const std::vector<Json>& summaries) {
    report_ = make_report(studied_, study_, summaries);
    if (report_["cheapest"].is_null()) {
      remove_own_file(request_.directory, kCheapestName);
    } else {
      write_text(request_.directory / kCheapestName, cheapest_text(studied_, study_, report_));
    }
    write_text(request_.directory / kConvergenceName, json_text(report_));
  }

  /// Such as a beam that leaves the box. Those that come before the first step have been shown.
  void repeat_warnings(std::size_t run) const {
    const std::string mark = "dualwake: warning: ";
    const std::string deck_name = request_.deck.filename();
    std::ifstream log(request_.directory / point_name(run) / "log.txt");
    for (std::string line; std::getline(log, line);) {
      if (line.starts_with(mark) && line.find(deck_name) == std::string::npos)
        print_warning(fmt::format("in {}: {}", point_name(run), line.substr(mark.size())));
    }
  }

  void conclude() const {
    if (report_["status"] == "unfinished") return;  // other tasks of the array are still to end
    repeat_warnings(0);
    if (study_.is_final()) repeat_warnings(study_.comparisons.finest);
    say(report_text(report_));
    say(fmt::format("All figures are in {}\n", (request_.directory / kConvergenceName).string()));
    if (report_["beams"].empty() || stop_signal() != 0) return;
    const std::string folder = std::filesystem::absolute(request_.directory);
    if (wait_for(start_process({own_program(), "plot", folder}, "/dev/null")) == 0) {
      say(fmt::format("The figure is in {}\n", (request_.directory / "figures").string()));
    } else {
      print_warning("the figure was not drawn; for the reason, try: dualwake plot " +
                    shell_word(request_.directory));
    }
  }

  Batch request_;
  bool finer_;
  StudiedDeck studied_;
  Study study_;
  Json report_;
};

}  // namespace

ExitStatus converge_deck(const Batch& request, bool finer) {
  return StudyRunner(request, finer).run();
}

}  // namespace dualwake
