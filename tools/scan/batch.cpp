#include "tools/scan/batch.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/wait.h>

#include <algorithm>
#include <csignal>
#include <deque>
#include <map>
#include <thread>
#include <utility>

#include "core/parallel/communicator.hpp"
#include "core/parallel/cores.hpp"
#include "core/support/timers.hpp"
#include "tools/process/child.hpp"
#include "tools/process/stop_request.hpp"
#include "tools/run/memory.hpp"
#include "tools/run/progress.hpp"
#include "tools/scan/point_folders.hpp"
#include "tools/scan/scan_table.hpp"

namespace dualwake {
namespace {

namespace fs = std::filesystem;

/// Each point is a process of its own, so that no failure of one can harm the others.
class PointJobs {
 public:
  PointJobs(const Batch& batch, PointFolders& folders, const FolderLock& lock)
      : batch_(batch), folders_(folders), lock_(lock), start_time_(wall_seconds()) {
    for (const std::size_t point : folders.unfinished()) queue_.push_back(point);
    total_ = queued();
    for (const std::size_t point : queue_) total_cost_ += cost_of(point);
  }

  ExitStatus run(int jobs, int cores, const std::vector<int>& gpus) {
    write_table();
    bool stopping = false;
    while (!running_.empty() || (!queue_.empty() && stop_signal() == 0)) {
      if (stop_signal() != 0 && !std::exchange(stopping, true)) {
        for (const auto& [process, job] : running_) kill(process, SIGTERM);
      }
      while (!stopping && !queue_.empty() && std::ssize(running_) < jobs) {
        // The last points get the cores that no other point will need.
        const int sharers = std::min(jobs - static_cast<int>(running_.size()), queued());
        launch(std::max(1, (cores - busy_cores()) / sharers), least_busy(gpus));
      }
      if (!reap()) std::this_thread::sleep_for(std::chrono::milliseconds(20));
      if (table_is_behind_ && wall_seconds() >= next_table_time_) write_table();
    }
    if (table_is_behind_) write_table();
    if (stop_signal() != 0 && finished_ < total_) {
      say(fmt::format("Stopped by {}. To go on, give the same command again, without --force\n",
                      signal_name(stop_signal())));
      return kStopped;
    }
    if (!batch_.is_round) {
      say(fmt::format("{} done, {} failed. The table is {}\n", finished_ - std::ssize(failed_),
                      failed_.size(), (batch_.directory / batch_.table_name).string()));
    }
    return failed_.empty() ? kDone : kFailed;
  }

 private:
  struct Job {
    std::size_t point;
    int threads;
    std::optional<int> gpu;
  };

  [[nodiscard]] int queued() const { return static_cast<int>(queue_.size()); }

  [[nodiscard]] double cost_of(std::size_t point) const {
    return batch_.costs.empty() ? 1 : batch_.costs[point];
  }

  [[nodiscard]] int busy_cores() const {
    int busy = 0;
    for (const auto& [process, job] : running_) busy += job.threads;
    return busy;
  }

  [[nodiscard]] std::optional<int> least_busy(const std::vector<int>& gpus) const {
    if (gpus.empty()) return {};
    return std::ranges::min(gpus, {}, [&](int gpu) {
      return std::ranges::count(running_, gpu, [](const auto& entry) { return entry.second.gpu; });
    });
  }

  void launch(int threads, std::optional<int> gpu) {
    const std::size_t point = queue_.front();
    queue_.pop_front();
    const fs::path folder = fs::absolute(batch_.folder_of(point));
    std::vector<std::string> command{own_program(), "run", fs::absolute(batch_.deck),
                                     "--output=" + folder.string(),
                                     "--threads=" + std::to_string(threads)};
    if (gpu) command.push_back(fmt::format("--device=gpu:{}", *gpu));
    for (const auto& assignment : batch_.overrides_of(point))
      command.push_back("--set=" + assignment);
    try {
      for (auto& option : folders_.open(point)) command.push_back(std::move(option));
      running_[start_process(command, folder / "log.txt")] = {point, threads, gpu};
    } catch (const std::exception& error) {
      count_as_finished(point, "could not start: " + explain_memory(error.what()));
      table_is_behind_ = true;
      return;
    }
    say(fmt::format("started {} on {} thread(s){}\n", batch_.label_of(point), threads,
                    gpu ? fmt::format(" and GPU {}", *gpu) : ""));
  }

  /// Returns whether a point has ended.
  bool reap() {
    int wait_status = 0;
    const auto job = running_.find(waitpid(-1, &wait_status, WNOHANG));
    if (job == running_.end()) return false;
    const std::size_t point = job->second.point;
    running_.erase(job);
    folders_.close(point);
    const int status = exit_status(wait_status);
    if (status == kDone) {
      count_as_finished(point, {});
    } else if (status == kStopped && stop_signal() == 0) {
      queue_.push_back(point);  // it reached checkpoint.wall_time, which limits a process only
    } else if (stop_signal() == 0) {
      count_as_finished(
          point, fmt::format("failed with exit status {}{}, see {}", status,
                             status == 128 + SIGKILL ? " (killed, perhaps as out of memory)" : "",
                             (batch_.folder_of(point) / "log.txt").string()));
    }
    table_is_behind_ = true;
    return true;
  }

  void count_as_finished(std::size_t point, const std::string& failure) {
    ++finished_;
    if (!failure.empty()) failed_.push_back(point);
    finished_cost_ += cost_of(point);
    const double left =
        (wall_seconds() - start_time_) * std::max(0.0, total_cost_ / finished_cost_ - 1);
    say(fmt::format("[{}/{}] {} {}; about {} left\n", finished_, total_, point_name(point),
                    failure.empty() ? "done" : failure, clock_text(left)));
  }

  /// Other points may be running in other tasks, so unfinished summaries are read afresh. The tasks
  /// take turns, or an older table could replace a newer one.
  void write_table() {
    const FolderLock::Turn turn(lock_);
    const double start = wall_seconds();
    summaries_.resize(batch_.points.size(), {{"status", "pending"}});
    for (std::size_t i = 0; i < summaries_.size(); ++i) {
      if (summaries_[i]["status"] != "done") summaries_[i] = folders_.summary(i);
    }
    for (const std::size_t point : failed_) summaries_[point]["status"] = "failed";
    batch_.write_table(summaries_);
    // A long table after each of many short points would take longer than they do.
    next_table_time_ = start + 20 * (wall_seconds() - start);
    table_is_behind_ = false;
  }

  const Batch& batch_;
  PointFolders& folders_;
  const FolderLock& lock_;
  std::deque<std::size_t> queue_;
  std::map<pid_t, Job> running_;
  std::vector<Json> summaries_;
  std::vector<std::size_t> failed_;
  double start_time_;
  double next_table_time_ = 0;
  bool table_is_behind_ = false;
  double total_cost_ = 0, finished_cost_ = 0;
  int total_ = 0, finished_ = 0;
};

}  // namespace

fs::path Batch::folder_of(std::size_t point) const {
  return directory / point_name(point);
}

std::vector<std::string> Batch::overrides_of(std::size_t point) const {
  std::vector<std::string> all = overrides;
  all.insert(all.end(), points[point].begin(), points[point].end());
  return all;
}

std::string Batch::label_of(std::size_t point) const {
  if (!labels.empty()) return fmt::format("{} ({})", point_name(point), labels[point]);
  return fmt::format("{} ({})", point_name(point), fmt::join(points[point], ", "));
}

ExitStatus run_batch(const Batch& batch) {
  const auto gpus = batch.dry_run ? std::vector<int>() : usable_gpus(batch.device);
  // The lock comes first, unless it would create the folder for a batch that may yet be refused.
  const auto sharing = batch.index ? FolderLock::kShared : FolderLock::kAlone;
  std::optional<FolderLock> lock;
  if (!batch.dry_run && fs::exists(batch.directory)) lock.emplace(batch.directory, sharing);
  PointFolders folders(batch);
  if (!batch.is_round)
    say(fmt::format("{} points, {} to run\n", batch.points.size(), folders.unfinished().size()));
  if (batch.dry_run) return kDone;
  if (!lock) lock.emplace(batch.directory, sharing);
  forget_launcher();
  catch_stop_signals();
  folders.clear(*lock);
  const int cores = default_threads();
  const double most = gpus.empty() ? cores : static_cast<double>(gpus.size());
  const auto fitting = static_cast<int>(
      std::clamp(shared_memory_limit().bytes / folders.largest_memory(), 1.0, most));
  return PointJobs(batch, folders, *lock).run(batch.jobs.value_or(fitting), cores, gpus);
}

}  // namespace dualwake
