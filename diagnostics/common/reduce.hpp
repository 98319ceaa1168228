#pragma once

// Sums over threads and ranks whose order, and so whose bits, depend on neither.

#include <algorithm>
#include <array>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "core/grid/layout.hpp"
#include "core/parallel/communicator.hpp"
#include "core/parallel/threads.hpp"

namespace dualwake {

/// Calls make(0) ... make(count - 1) on all threads, and gives the results to `merge` in that
/// order, on this one. It goes in rounds, so that few results exist at a time.
template <class Make, class Merge>
void reduce_in_order(std::ptrdiff_t count, const Make& make, const Merge& merge) {
  const int round = 32 * thread_count();
  for (int first = 0; first < count; first += round) {
    std::vector<decltype(make(0))> parts(std::min<std::ptrdiff_t>(round, count - first));
    parallel_for(std::ssize(parts), [&](int i) { parts[i] = make(first + i); });
    for (auto& part : parts) merge(part);
  }
}

/// Reductions that share their loops, since each alone is too short for many threads. A task
/// returns the merge of what it has found, or nothing. Merges are chores, in the order of their
/// tasks, so `catch_up` goes before the use of their results.
class Reductions {
 public:
  using Merge = std::function<void()>;
  using Task = std::function<Merge(int)>;

  /// What the task refers to must last until `run`.
  void add(std::ptrdiff_t count, Task task) {
    ends_.push_back(size() + static_cast<int>(count));
    tasks_.push_back(std::move(task));
  }

  /// For tasks that leave nothing to merge.
  void add_unordered(std::ptrdiff_t count, const std::function<void(int)>& task) {
    add(count, [task](int i) -> Merge {
      task(i);
      return {};
    });
  }

  /// It goes in rounds, so that few results exist at a time.
  void run() {
    const int round = 32 * thread_count();
    for (int first = 0; first < size(); first += round) {
      if (first > 0) catch_up();
      std::vector<Merge> merges(std::min(round, size() - first));
      parallel_for(std::ssize(merges), [&](int i) {
        const auto kind = std::ranges::upper_bound(ends_, first + i) - ends_.begin();
        merges[i] = tasks_[kind](first + i - (kind > 0 ? ends_[kind - 1] : 0));
      });
      std::erase(merges, nullptr);
      if (merges.empty()) continue;
      postpone([merges = std::move(merges)] {
        for (const Merge& merge : merges) merge();
      });
    }
    *this = {};
  }

 private:
  [[nodiscard]] int size() const { return ends_.empty() ? 0 : ends_.back(); }

  std::vector<int> ends_;
  std::vector<Task> tasks_;
};

/// Lets any threads add to sums whose bits do not depend on the order of their terms.
class SumLocks {
 public:
  template <class Sum>
  void add(const Sum& part, Sum& sum) {
    const std::scoped_lock lock(locks_[std::hash<const Sum*>()(&sum) % locks_.size()].mutex);
    sum += part;
  }

 private:
  struct alignas(64) Lock {
    std::mutex mutex;
  };
  std::array<Lock, 127> locks_;  ///< a prime number, since addresses are round
};

/// Calls add(lane, i) for each i below `count`. A lane has one thread at a time, and gets its share
/// in order. This is for sums that are too large to be made for each i; their rounding depends on
/// the number of lanes.
template <class Add>
void for_each_in_lanes(std::ptrdiff_t count, int lanes, const Add& add) {
  parallel_for(lanes, [&](int lane) {
    for (int i = lane; i < count; i += lanes) add(lane, i);
  });
}

/// Has measure(column, values) fill `size` values for each of this rank's columns, and returns
/// those of all ranks in the order of the columns. Collective.
template <class Fill>
std::vector<double> by_column(Range columns, const Communicator& communicator, std::size_t size,
                              const Fill& measure) {
  std::vector<double> own(columns.size() * size);
  parallel_for(columns.size(),
               [&](int i) { measure(columns.begin + i, std::span(own).subspan(i * size, size)); });
  return communicator.all_gather(own);
}

/// Adds the values of a record to sums; of the entry `peak`, it takes the largest.
inline void add_record(std::span<const double> record, std::span<double> sums,
                       std::optional<std::size_t> peak) {
  for (std::size_t i = 0; i < sums.size(); ++i)
    sums[i] = i == peak ? std::max(sums[i], record[i]) : sums[i] + record[i];
}

/// Sums the records of `size` values that by_column returned.
inline std::vector<double> sum_records(const std::vector<double>& records, std::size_t size,
                                       std::optional<std::size_t> peak = {}) {
  std::vector<double> sums(size);
  for (std::size_t i = 0; i < records.size(); i += size)
    add_record(std::span(records).subspan(i, size), sums, peak);
  return sums;
}

}  // namespace dualwake
