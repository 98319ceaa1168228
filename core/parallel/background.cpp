#include "core/parallel/background.hpp"

#include <omp.h>

#include <future>
#include <utility>

namespace dualwake {

struct Background::Job {
  std::future<void> done;
};

Background::Background() = default;
Background::~Background() = default;

void Background::start(std::function<void()> job) {
  wait();
  job_ = std::make_unique<Job>();
  job_->done = std::async(std::launch::async, [run = std::move(job)] {
    omp_set_num_threads(1);
    run();
  });
}

void Background::wait() {
  if (job_) std::exchange(job_, nullptr)->done.get();
}

}  // namespace dualwake
