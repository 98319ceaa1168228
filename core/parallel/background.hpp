#pragma once

#include <functional>
#include <memory>

namespace dualwake {

/// Runs one job at a time beside the time steps, on a thread of its own. A job makes no MPI call,
/// and its loops are not shared out.
class Background {
 public:
  Background();
  /// Waits for the job, and drops its exception.
  ~Background();
  Background(const Background&) = delete;
  Background& operator=(const Background&) = delete;

  /// Waits for the last job first.
  void start(std::function<void()> job);
  /// Passes on the job's exception.
  void wait();

 private:
  struct Job;
  std::unique_ptr<Job> job_;
};

}  // namespace dualwake
