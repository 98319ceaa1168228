#include <fmt/format.h>
#include <omp.h>
#include <sys/wait.h>

#include <csignal>
#include <deque>
#include <thread>

#include "core/parse/document.hpp"
#include "core/support/text.hpp"
#include "diagnostics/files.hpp"
#include "tools/cli/commands.hpp"
#include "tools/cli/process.hpp"
#include "tools/cli/progress.hpp"
#include "tools/cli/result_folder.hpp"
#include "tools/cli/setup.hpp"
#include "tools/cli/stop_request.hpp"
#include "tools/scan/scan_table.hpp"

namespace dualwake {
namespace {

namespace fs = std::filesystem;
namespace po = boost::program_options;

/// Each point is a process of its own, so that no failure of one can harm the others.
class Scan {
 public:
  Scan(const DeckCommandLine& line, ScanPoints points) : line_(line), points_(std::move(points)) {}

  /// Validates some points, and queues those that are not finished. Throws InputError.
  void prepare(Range wanted) {
    std::vector<std::string> errors;
    std::vector<std::string> warnings;
    for (auto i = static_cast<std::size_t>(wanted.begin);
         std::cmp_less(i, wanted.end) && errors.size() < 20; ++i) {
      try {
        const Setup setup = load_setup(line_.deck, overrides_of(i), 1);
        if (const auto shortage = memory_shortage(setup, {}); !shortage.empty())
          throw InputError(shortage);
        largest_memory_ = std::max(largest_memory_, setup.needs.bytes());
        for (const auto& warning : setup.warnings) {
          if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
        }
        const fs::path stored = folder_of(i) / "deck.toml";
        if (!line_.force && fs::exists(stored) && read_text_file(stored, 100) != setup.resolved) {
          throw InputError(
              fmt::format("{} holds results of other settings; choose another folder with -o, or "
                          "replace them with --force",
                          folder_of(i).string()));
        }
        if (line_.force || read_summary(folder_of(i))["status"] != "done") queue_.push_back(i);
      } catch (const InputError& error) {
        errors.push_back(fmt::format("{}: {}", label_of(i), error.what()));
      }
    }
    if (!errors.empty()) throw InputError(list_errors(errors));
    for (const auto& warning : warnings) print_warning(warning);
  }

  [[nodiscard]] int queued() const { return static_cast<int>(queue_.size()); }
  [[nodiscard]] int jobs_that_fit() const {
    return static_cast<int>(std::clamp(available_memory() / largest_memory_, 1.0, 1e6));
  }

  int run(int jobs, int cores) {
    total_ = queued();
    start_time_ = wall_seconds();
    // Old results must not pass for new ones if this scan is interrupted.
    for (const std::size_t i : queue_) {
      if (line_.force && fs::exists(folder_of(i)))
        ResultFolder(folder_of(i)).make_empty(true, line_.deck, "");
    }
    write_table();
    bool stopping = false;
    while (!running_.empty() || (!queue_.empty() && stop_signal() == 0)) {
      if (stop_signal() != 0 && !std::exchange(stopping, true)) {
        for (const auto& [process, point] : running_) kill(process, SIGTERM);
      }
      while (!stopping && !queue_.empty() && std::ssize(running_) < jobs) {
        // The last points get the cores that no other point will need.
        const int sharers = std::min(jobs - static_cast<int>(running_.size()), queued());
        launch(std::max(1, (cores - busy_cores()) / sharers));
      }
      if (!reap()) std::this_thread::sleep_for(std::chrono::milliseconds(20));
    }
    if (stop_signal() != 0 && finished_ < total_) {
      say(fmt::format("Stopped by {}. To go on, give the same command again, without --force\n",
                      signal_name(stop_signal())));
      return kStopped;
    }
    say(fmt::format("{} done, {} failed. The table is {}\n", finished_ - failures_, failures_,
                    (fs::path(line_.directory) / "scan.csv").string()));
    return failures_ > 0 ? kFailed : kDone;
  }

 private:
  struct Job {
    std::size_t point;
    int threads;
  };

  [[nodiscard]] fs::path folder_of(std::size_t i) const {
    return fs::path(line_.directory) / point_name(i);
  }

  [[nodiscard]] std::vector<std::string> overrides_of(std::size_t i) const {
    std::vector<std::string> overrides = line_.overrides;
    for (std::size_t k = 0; k < points_.keys.size(); ++k)
      overrides.push_back(points_.keys[k] + "=" + points_.values[i][k]);
    return overrides;
  }

  [[nodiscard]] std::string label_of(std::size_t i) const {
    const auto overrides = overrides_of(i);
    return fmt::format("{} ({})", point_name(i),
                       fmt::join(std::span(overrides).last(points_.keys.size()), ", "));
  }

  [[nodiscard]] int busy_cores() const {
    int busy = 0;
    for (const auto& [process, job] : running_) busy += job.threads;
    return busy;
  }

  void launch(int threads) {
    const std::size_t i = queue_.front();
    queue_.pop_front();
    const fs::path folder = fs::absolute(folder_of(i));
    std::error_code left_to_the_run;
    fs::create_directories(folder, left_to_the_run);
    std::vector<std::string> command{own_program(),
                                     "run",
                                     fs::absolute(line_.deck),
                                     "--output=" + folder.string(),
                                     "--threads=" + std::to_string(threads),
                                     list_checkpoints(folder).empty() ? "--force" : "--restart"};
    for (const auto& assignment : overrides_of(i)) command.push_back("--set=" + assignment);
    running_[start_process(command, folder / "log.txt")] = {i, threads};
    say(fmt::format("started {} on {} thread(s)\n", label_of(i), threads));
  }

  /// Returns whether a point has ended.
  bool reap() {
    int wait_status = 0;
    const auto job = running_.find(waitpid(-1, &wait_status, WNOHANG));
    if (job == running_.end()) return false;
    const std::size_t i = job->second.point;
    running_.erase(job);
    const int status = exit_status(wait_status);
    if (status == kStopped && stop_signal() == 0) {
      queue_.push_back(i);  // it reached checkpoint.wall_time, which limits a process, not a scan
    } else if (status == kDone || stop_signal() == 0) {
      ++finished_;
      failures_ += status == kDone ? 0 : 1;
      if (status != kDone) crashed_.push_back(i);
      const double left = (wall_seconds() - start_time_) * (total_ - finished_) / finished_;
      const std::string outcome = status == kDone
                                      ? "done"
                                      : fmt::format("failed with exit status {}, see {}", status,
                                                    (folder_of(i) / "log.txt").string());
      say(fmt::format("[{}/{}] {} {}; about {} left\n", finished_, total_, point_name(i), outcome,
                      clock_text(left)));
    }
    write_table();
    return true;
  }

  /// Other points may be running in other processes, so unfinished summaries are read afresh.
  void write_table() {
    summaries_.resize(points_.values.size(), {{"status", "pending"}});
    for (std::size_t i = 0; i < summaries_.size(); ++i) {
      if (summaries_[i]["status"] != "done") summaries_[i] = read_summary(folder_of(i));
    }
    for (const std::size_t i : crashed_) summaries_[i]["status"] = "failed";
    write_scan_table(line_.directory, points_, summaries_);
  }

  const DeckCommandLine& line_;
  ScanPoints points_;
  std::deque<std::size_t> queue_;
  std::map<pid_t, Job> running_;
  std::vector<Json> summaries_;
  std::vector<std::size_t> crashed_;
  double largest_memory_ = 1;
  double start_time_ = 0;
  int total_ = 0, finished_ = 0, failures_ = 0;
};

ScanPoints points_of(const std::string& table, const std::vector<std::string>& varied) {
  ScanPoints points;
  if (!table.empty()) {
    const std::string text = read_text_file(table, 50);
    try {
      points.multiply_by(parse_point_table(text));
    } catch (const InputError& error) {
      throw InputError(table + ": " + error.what());
    }
  }
  for (const auto& argument : varied) points.multiply_by(parse_vary(argument));
  if (points.keys.empty()) throw InputError("a scan needs --vary KEY=A,B,C or --points FILE");
  return points;
}

}  // namespace

int scan_command(const Arguments& arguments, const Communicator& /*world*/) {
  DeckCommandLine line(
      "dualwake scan DECK --vary KEY=A,B,C [--vary ...] [--set KEY=VALUE]... [--jobs N] [-o DIR]",
      "  dualwake scan dla.toml --vary laser.drive.a0=2,2.5,3 --vary laser.drive.focus=0um:60um:4\n"
      "  dualwake scan dla.toml --points shots.csv --index $SLURM_ARRAY_TASK_ID\n");
  std::vector<std::string> varied;
  std::string table;
  const int cores = omp_get_max_threads();
  std::optional<int> jobs;
  std::optional<long> index;
  bool list = false;
  line.add()("vary", po::value(&varied)->value_name("KEY=VALUES"),
             "a list A,B,C or a range FIRST:LAST:COUNT; several multiply");
  line.add()("points", po::value(&table)->value_name("FILE"),
             "a CSV file with keys in its header and a point in each row");
  line.add()("jobs", po::value<int>()->value_name("N")->notifier([&](int value) { jobs = value; }),
             "points at a time [one per core]");
  line.add()("index",
             po::value<long>()->value_name("I")->notifier([&](long value) { index = value; }),
             "run only this point, counted from 0");
  line.add()("dry-run", po::bool_switch(&list), "validate the points and count them");
  line.add_output_options();
  if (!line.parse(arguments)) return kDone;
  ScanPoints points = points_of(table, varied);
  const auto count = std::ssize(points.values);
  if (jobs) require_range("--jobs", *jobs, 1, 4096);
  if (index) require_range("--index", *index, 0, count - 1);
  const Range wanted = index ? Range{*index, *index + 1} : Range{0, count};

  Scan scan(line, std::move(points));
  scan.prepare(wanted);
  say(fmt::format("{} points, {} to run\n", count, scan.queued()));
  if (list) return kDone;
  // The tasks of an array share the folder, and each run locks its own.
  std::optional<ResultFolder> lock;
  if (index) {
    const ResultFolder made(fs::path(line.directory) / point_name(*index));
  } else {
    lock.emplace(line.directory);
  }
  forget_launcher();
  catch_stop_signals();
  return scan.run(jobs.value_or(std::min(cores, scan.jobs_that_fit())), cores);
}

}  // namespace dualwake
