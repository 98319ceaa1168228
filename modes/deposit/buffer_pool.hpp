#pragma once

#include <array>
#include <atomic>

#include "core/support/aligned.hpp"

namespace dualwake {

/// Keeps buffers that are not in use, so that the same few go round and stay in the cache. Any
/// threads may use it at once, and none waits for another.
template <class T>
class BufferPool {
 public:
  /// Gives an empty vector so many values, which may be anything.
  void lend(AlignedVector<T>& buffer, std::size_t size) {
    exchange(buffer, State::kFull, State::kEmpty);
    buffer.resize(size);
  }

  /// Leaves the vector empty.
  void take_back(AlignedVector<T>& buffer) {
    if (!buffer.empty()) exchange(buffer, State::kEmpty, State::kFull);
    buffer = AlignedVector<T>();
  }

 private:
  enum class State { kEmpty, kBusy, kFull };

  /// With the first place that is in a state, if there is one.
  void exchange(AlignedVector<T>& buffer, State before, State after) {
    for (std::size_t i = 0; i < kPlaces; ++i) {
      State expected = before;
      if (states_[i] != before || !states_[i].compare_exchange_strong(expected, State::kBusy))
        continue;
      buffers_[i].swap(buffer);
      states_[i] = after;
      return;
    }
  }

  static constexpr std::size_t kPlaces = 512;
  std::array<std::atomic<State>, kPlaces> states_{};
  std::array<AlignedVector<T>, kPlaces> buffers_;
};

}  // namespace dualwake
