#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

#include "core/support/random.hpp"

namespace dualwake {

/// Selects the particles that may have a track, by the sample_rank of their ids.
class TrackedIds {
 public:
  TrackedIds(std::vector<std::uint64_t> ranks, std::uint64_t below)
      : followed(std::move(ranks)),
        newcomers_below(below),
        sieve_(std::bit_ceil(followed.size() + 1)) {
    for (const std::uint64_t rank : followed) sieve_[word_of(rank)] |= bit_of(rank);
  }

  [[nodiscard]] bool follows(std::uint64_t rank) const {
    return (sieve_[word_of(rank)] & bit_of(rank)) != 0 &&
           std::ranges::binary_search(followed, rank);
  }
  /// A newcomer also needs to be `energetic`.
  [[nodiscard]] bool takes(std::uint64_t id, bool energetic = true) const {
    const std::uint64_t rank = sample_rank(id);
    return (rank < newcomers_below && energetic) || follows(rank);
  }

  std::vector<std::uint64_t> followed;  ///< the ranks of those that have one, ascending
  std::uint64_t newcomers_below;        ///< any other particle needs a lower rank than this

 private:
  static std::uint64_t bit_of(std::uint64_t rank) { return std::uint64_t{1} << (rank % 64); }
  [[nodiscard]] std::size_t word_of(std::uint64_t rank) const {
    return (rank / 64) & (sieve_.size() - 1);
  }

  /// Has a bit set for each that is followed, which spares nearly all others the search.
  std::vector<std::uint64_t> sieve_;
};

}  // namespace dualwake
