#pragma once

#include <cstdint>
#include <string>

namespace dualwake {

/// One line that is rewritten on a terminal; in a log, a plain line now and then.
class Progress {
 public:
  Progress(std::int64_t first_step, std::int64_t last_step, double microns_per_step);

  void update(std::int64_t step);
  /// Clears the line, so that other text can follow.
  void pause();

 private:
  std::int64_t first_step_, last_step_;
  double microns_per_step_;
  bool on_terminal_;
  bool line_shown_ = false;
  double start_, last_time_;
  std::int64_t last_shown_;
  double rate_ = 0;
};

/// "1:02:03"
std::string clock_text(double seconds);

/// Prints to standard output at once, and carries on if that is closed or full.
void say(const std::string& text);

}  // namespace dualwake
