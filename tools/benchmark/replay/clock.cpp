#include "tools/benchmark/replay/clock.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdlib>
#include <ctime>

namespace dualwake::replay {
namespace {

/// Prints one line for each rank, which scaling.py reads.
struct RankClock {
  ~RankClock() {
    const Pause end;
    fmt::print(stderr, "replayed: {:.4f} {:.4f} {:.4f}\n", work, serial, fmt::join(now, " "));
  }

  Times now{};
  double work = 0, serial = 0;
  double resumed = 0;
  int pauses = 0;
} rank_clock;

}  // namespace

double cpu_seconds() {
  const auto read = [] {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
  };
  // A reading is a system call, as long as a short task. Its own time is left out.
  static const double cost = [&] {
    double least = 1;
    for (int trial = 0; trial < 20; ++trial) {
      const double start = read();
      for (int i = 0; i < 99; ++i) read();
      least = std::min(least, (read() - start) / 100);
    }
    return least;
  }();
  static double readings = 0;
  return read() - cost * ++readings;
}

Pause::Pause() : now(rank_clock.now) {
  if (rank_clock.pauses++ > 0) return;
  const double serial = std::max(cpu_seconds() - rank_clock.resumed, 0.0);
  for (double& time : now) time += serial;
  rank_clock.serial += serial;
  add_work(serial);
}

Pause::~Pause() {
  if (--rank_clock.pauses == 0) rank_clock.resumed = cpu_seconds();
}

void Pause::add_work(double seconds) {
  rank_clock.work += seconds;
}

void Pause::wait_for(const Times& times, double delay) {
  for (std::size_t i = 0; i < now.size(); ++i) now[i] = std::max(now[i], times[i] + delay);
}

}  // namespace dualwake::replay
