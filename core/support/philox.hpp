#pragma once

// The counter-based generators of Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy
// as 1, 2, 3" (SC11). They give the bits of the authors' Random123, which conda-forge lacks.

#include <array>
#include <cstdint>

namespace dualwake {

/// Philox4x32 with ten rounds.
constexpr std::array<std::uint32_t, 4> philox4x32(std::array<std::uint32_t, 4> counter,
                                                  std::array<std::uint32_t, 2> key) {
  const auto half = [](std::uint64_t value) { return static_cast<std::uint32_t>(value); };
  for (int round = 0; round < 10; ++round) {
    const std::uint64_t first = std::uint64_t{0xD2511F53} * counter[0];
    const std::uint64_t second = std::uint64_t{0xCD9E8D57} * counter[2];
    counter = {half(second >> 32U) ^ counter[1] ^ key[0], half(second),
               half(first >> 32U) ^ counter[3] ^ key[1], half(first)};
    key = {key[0] + 0x9E3779B9, key[1] + 0xBB67AE85};
  }
  return counter;
}

constexpr std::array<std::uint64_t, 2> philox2x64(std::array<std::uint64_t, 2> counter,
                                                  std::uint64_t key, int rounds) {
  for (int round = 0; round < rounds; ++round) {
    const __uint128_t product = static_cast<__uint128_t>(0xD2B74407B1CE6E93) * counter[0];
    counter = {static_cast<std::uint64_t>(product >> 64U) ^ counter[1] ^ key,
               static_cast<std::uint64_t>(product)};
    key += 0x9E3779B97F4A7C15;
  }
  return counter;
}

}  // namespace dualwake
