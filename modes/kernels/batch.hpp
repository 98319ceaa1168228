#pragma once

#include <array>

namespace dualwake {

/// Particles that go through each phase of the kernel together.
inline constexpr int kBatch = 64;

/// kCount values for each particle of a batch, [value][particle].
template <class T, int kCount = 1>
using BatchValues = std::array<std::array<T, kBatch>, kCount>;

/// Up to a batch of steps, in cells.
template <class Real>
struct alignas(64) Steps {
  struct Places {
    std::array<Real, kBatch> r{}, cosine{}, sine{}, z{};

    void set(int i, const Places& source, int at) {
      r[i] = source.r[at];
      cosine[i] = source.cosine[at];
      sine[i] = source.sine[at];
      z[i] = source.z[at];
    }
  };

  void set(int i, const Steps& source, int at) {
    from.set(i, source.from, at);
    to.set(i, source.to, at);
    charge[i] = source.charge[at];
  }

  Places from, to;
  std::array<Real, kBatch> charge{};
};

}  // namespace dualwake
