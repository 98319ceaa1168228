#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "core/support/random.hpp"

namespace dualwake {

/// An id with its sample_rank.
struct RankedId {
  static RankedId of(std::uint64_t id) { return {sample_rank(id), id}; }

  std::uint64_t rank, id;
};

/// Selects the particles that may have a track, by the sample_rank of their ids.
class TrackedIds {
 public:
  /// `ascending` are those that have one, by rank.
  TrackedIds(const std::vector<RankedId>& ascending, std::uint64_t below)
      : newcomers_below(below), sieve_(std::bit_ceil(ascending.size() + 1)) {
    followed.reserve(ascending.size());
    for (const auto& [rank, id] : ascending) {
      followed.push_back(rank);
      sieve_[word_of(id)] |= bit_of(id);
    }
  }

  [[nodiscard]] bool follows(std::uint64_t id) const {
    return (sieve_[word_of(id)] & bit_of(id)) != 0 &&
           std::ranges::binary_search(followed, sample_rank(id));
  }
  /// A newcomer also needs to be `energetic`.
  [[nodiscard]] bool takes(std::uint64_t id, bool energetic = true) const {
    return follows(id) || (energetic && newcomers_below > 0 && sample_rank(id) < newcomers_below);
  }

  std::vector<std::uint64_t> followed;  ///< the ranks of those that have one, ascending
  std::uint64_t newcomers_below;        ///< any other particle needs a lower rank than this

 private:
  /// Far quicker than a rank. Its upper bits are the well mixed ones.
  static std::uint64_t hash_of(std::uint64_t id) { return (id >> 6U) * 0x9E3779B97F4A7C15; }
  static std::uint64_t bit_of(std::uint64_t id) { return std::uint64_t{1} << (hash_of(id) >> 58U); }
  [[nodiscard]] std::size_t word_of(std::uint64_t id) const {
    return (hash_of(id) >> 36U) & (sieve_.size() - 1);
  }

  /// Has a bit set for each that is followed, which spares nearly all others their rank.
  std::vector<std::uint64_t> sieve_;
};

}  // namespace dualwake
