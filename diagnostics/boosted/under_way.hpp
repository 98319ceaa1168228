#pragma once

#include <cmath>
#include <map>

#include "diagnostics/common/run_view.hpp"

namespace dualwake {

/// Whether a laboratory step has an openPMD file.
inline bool is_output_step(const RunView& run, std::int64_t step) {
  return step == 0 || step == run.lab_plan.steps ||
         run.lab_plan.is_due(run.lab_deck.output.every, step);
}

/// What a diagnostic of a boosted run has gathered so far, for each laboratory step that the box is
/// passing through. All ranks have the same steps.
template <class Gathered>
class UnderWay {
 public:
  using Steps = std::map<std::int64_t, Gathered>;
  struct Stretch {
    typename Steps::iterator first, last;

    [[nodiscard]] auto begin() const { return first; }
    [[nodiscard]] auto end() const { return last; }
    [[nodiscard]] bool empty() const { return first == last; }
  };

  /// Calls begin(step) for each of the run's laboratory steps that the box has newly come to. That
  /// may add it to `steps`.
  template <class Begin>
  void begin_new(const RunView& run, const Begin& begin) {
    dt_ = run.lab_plan.dt;
    const std::int64_t last =
        std::min(run.lab_plan.boosted->begun_by(run.step()), run.lab_plan.steps);
    while (begun_ < last) begin(++begun_);
  }

  /// Takes out those up to a step, in order, and calls finish(step, gathered) for each.
  template <class Finish>
  void finish_until(std::int64_t last, const Finish& finish) {
    for (; !steps.empty() && steps.begin()->first <= last; steps.erase(steps.begin()))
      finish(steps.begin()->first, steps.begin()->second);
  }

  /// Those whose time is above `since`, up to `until`.
  Stretch between(double since, double until) {
    const auto after = [&](double time) {
      // By the steps' own times, which a quotient could miss by rounding.
      const auto nearest = static_cast<std::int64_t>(std::floor(time / dt_ + 0.5));
      return steps.lower_bound(nearest + (time_of(nearest) > time ? 0 : 1));
    };
    return Stretch{after(since), after(until)};
  }

  std::vector<double> times_between(double since, double until) {
    std::vector<double> times;
    for (const auto& [step, gathered] : between(since, until)) times.push_back(time_of(step));
    return times;
  }

  /// pack(gathered) and unpack(gathered) go on with the same bytes.
  template <class Pack>
  void save(Bytes& bytes, const Pack& pack) {
    append(bytes, std::array<std::int64_t, 2>{begun_, std::ssize(steps)});
    for (auto& [step, gathered] : steps) {
      append(bytes, step);
      pack(gathered);
    }
  }
  template <class Unpack>
  void restore(const Plan& lab_plan, ByteReader& reader, const Unpack& unpack) {
    dt_ = lab_plan.dt;
    begun_ = reader.read<std::int64_t>();
    for (auto count = reader.read<std::int64_t>(); count > 0; --count)
      unpack(steps[reader.read<std::int64_t>()]);
  }

  [[nodiscard]] std::int64_t begun() const { return begun_; }

  Steps steps;

 private:
  [[nodiscard]] double time_of(std::int64_t step) const { return static_cast<double>(step) * dt_; }

  std::int64_t begun_ = -1;
  double dt_ = 1;
};

/// What an event of the frame, moved along its light ray, says of the laboratory at another time.
/// Wakes and lasers change slowly along such rays.
struct Ray {
  Ray(const Frame& frame, Event event) : lab(frame.to_lab(event)) {}

  [[nodiscard]] double z_at(double lab_time) const { return lab.z + lab_time - lab.t; }

  Event lab;
};

/// Whether a z lies in the laboratory's window at a step.
inline bool is_in_window(const Plan& lab_plan, std::int64_t step, double z) {
  const Range window = lab_plan.layout.window(step);
  constexpr double kSlack = 1e-6;
  return z >= static_cast<double>(window.begin) - kSlack &&
         z <= static_cast<double>(window.end) + kSlack;
}

}  // namespace dualwake
