#pragma once

// The replay runs dualwake on one thread for each rank, and keeps the time that it would have taken
// on more. Its files stand in for core/parallel's threads, and lie between the program and MPI.

#include <array>

namespace dualwake::replay {

/// The threads for each rank that one run replays.
inline constexpr std::array kThreads{1, 2, 4, 8, 16, 32, 64};
using Times = std::array<double, kThreads.size()>;

/// Of this thread.
double cpu_seconds();

/// This rank's replayed time, for each of kThreads. While a Pause lives, it stands still. All other
/// time on the processor counts as serial.
class Pause {
 public:
  Pause();
  ~Pause();
  Pause(const Pause&) = delete;
  Pause& operator=(const Pause&) = delete;

  /// Notes time that was spent on the program's own work, during this pause.
  static void add_work(double seconds);
  /// Nothing happens before `times` plus a delay.
  void wait_for(const Times& times, double delay = 0);

  Times& now;
};

}  // namespace dualwake::replay
