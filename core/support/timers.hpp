#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <string_view>

namespace dualwake {

enum class Phase { kParticles, kCurrent, kFields, kExchange, kWindow, kOutput };

inline constexpr std::array<std::string_view, 6> kPhaseNames{"particles", "current", "fields",
                                                             "exchange",  "window",  "output"};

inline double wall_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

/// Wall time by phase. A nested scope's time counts for the inner phase alone.
class Timers {
 public:
  class Scope {
   public:
    Scope(Timers& timers, Phase phase) : timers_(timers), outer_(timers.switch_to(index(phase))) {}
    ~Scope() { timers_.switch_to(outer_); }
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    Timers& timers_;
    std::size_t outer_;
  };

  [[nodiscard]] Scope measure(Phase phase) { return {*this, phase}; }
  [[nodiscard]] double seconds(Phase phase) const { return seconds_[index(phase)]; }

  void reassign(double seconds, Phase from, Phase to) {
    seconds_[index(from)] -= seconds;
    seconds_[index(to)] += seconds;
  }

  /// Time in the step loop without output.
  [[nodiscard]] double loop_seconds() const {
    double total = 0;
    for (std::size_t i = 0; i < index(Phase::kOutput); ++i) total += seconds_[i];
    return total;
  }

 private:
  static constexpr std::size_t kIdle = kPhaseNames.size();
  static constexpr std::size_t index(Phase phase) { return static_cast<std::size_t>(phase); }

  std::size_t switch_to(std::size_t phase) {
    const double now = wall_seconds();
    seconds_[current_] += now - since_;
    since_ = now;
    const std::size_t previous = current_;
    current_ = phase;
    return previous;
  }

  std::array<double, kIdle + 1> seconds_{};
  std::size_t current_ = kIdle;
  double since_ = wall_seconds();
};

}  // namespace dualwake
