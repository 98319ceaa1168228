#pragma once

#include <map>

#include "diagnostics/laboratory/laboratory.hpp"

namespace dualwake {

/// What has been gathered so far, for each laboratory step that the box is passing through. All
/// ranks have the same steps.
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

  explicit UnderWay(const Plan& lab_plan) : plan_(lab_plan) {}

  /// Calls begin(step) for each step up to `last` that has not begun. That may add it to `steps`.
  template <class Begin>
  void begin_until(std::int64_t last, const Begin& begin) {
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
    return {steps.lower_bound(step_after(plan_, since)),
            steps.lower_bound(step_after(plan_, until))};
  }

  /// Calls visit(step, gathered, particle) for each of the steps that a recorded particle has
  /// passed inside the laboratory's window.
  template <class Visit>
  void visit_in_window(const Passages& passages, const ParticleSchema& schema, const Visit& visit) {
    if (passages.records.empty()) return;
    struct Passed {
      double time;
      Range window;
      typename Steps::value_type* entry;
    };
    std::vector<Passed> all;
    for (auto& entry : between(passages.since, passages.until))
      all.push_back({plan_.time(entry.first), plan_.layout.window(entry.first), &entry});
    constexpr double kSlack = 1e-6;
    std::vector<double> wide;
    for (std::size_t i = 0; i < passages.records.size() && !all.empty(); ++i) {
      const Passage& passage = passages.records[i];
      for (auto at = std::ranges::upper_bound(all, passage.since, {}, &Passed::time);
           at != all.end() && at->time <= passage.after.time; ++at) {
        const ParticleView particle = passages.at(i, at->time, schema, wide);
        if (particle.position[2] >= static_cast<double>(at->window.begin) - kSlack &&
            particle.position[2] <= static_cast<double>(at->window.end) + kSlack)
          visit(at->entry->first, at->entry->second, particle);
      }
    }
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
  void restore(ByteReader& reader, const Unpack& unpack) {
    begun_ = reader.read<std::int64_t>();
    for (auto count = reader.read<std::int64_t>(); count > 0; --count)
      unpack(steps[reader.read<std::int64_t>()]);
  }

  [[nodiscard]] std::int64_t begun() const { return begun_; }

  Steps steps;

 private:
  const Plan& plan_;
  std::int64_t begun_ = -1;
};

}  // namespace dualwake
