#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "core/support/random.hpp"

namespace dualwake {

/// Selects the particles that may have a track, by the sample_rank of their ids.
struct TrackedIds {
  std::vector<std::uint64_t> followed;  ///< the ranks of those that have one, ascending
  std::uint64_t newcomers_below = 0;    ///< any other particle needs a lower rank than this

  [[nodiscard]] bool follows(std::uint64_t rank) const {
    return !followed.empty() && rank <= followed.back() &&
           std::ranges::binary_search(followed, rank);
  }
  /// A newcomer also needs to be `energetic`.
  [[nodiscard]] bool takes(std::uint64_t id, bool energetic = true) const {
    const std::uint64_t rank = sample_rank(id);
    return (energetic && rank < newcomers_below) || follows(rank);
  }
};

}  // namespace dualwake
