#pragma once

#include <array>

#include "core/particles/particle_array.hpp"

namespace dualwake {

/// Particles that go through each stage together.
inline constexpr int kBatch = 64;

/// A range of particles that starts on a whole vector. The stages before and after the batches get
/// longer ones.
template <class Real>
struct ParticleBatch {
  ParticleArray<Real>& particles;
  int first, count;
};

/// kCount values for each particle of a batch, [value][particle].
template <class T, int kCount = 1>
using BatchValues = std::array<std::array<T, kBatch>, kCount>;

/// What the works need to know of a batch's kicks.
struct alignas(64) Kicks {
  BatchValues<double, 3> u_sum{};  ///< u_old + u_new
  std::array<double, kBatch> half_kick{}, old_gamma_squared{}, turning_gamma{}, gain{};
};

/// The whole fields that a batch's kicks had, Cartesian.
template <class T>
struct alignas(64) FeltFields {
  BatchValues<T, 3> e{}, b{};
};

/// For the particles of a batch that are in a strong wave: what `wave_step` takes, and what it
/// gives.
template <class Real>
struct alignas(64) WaveSteps {
  BatchValues<Real, 3> u{}, e{}, b{}, found{};
};

/// Of each particle's radiation reaction in a step.
template <class Real>
struct alignas(64) Recoils {
  std::array<Real, kBatch> work{}, chi{};
};

/// A batch of a boosted frame, before its push or after it.
struct alignas(64) PushEnds {
  BatchValues<double, 3> u{};
  std::array<double, kBatch> z{};                      ///< in the tile
  std::array<double, kBatch> lab_time{}, lab_gamma{};  ///< of the momentum
};

/// A bit for each particle of a batch. It is fast if it has some gamma at either end of its push.
struct Passing {
  std::uint64_t fast = 0, fast_and_passing = 0;
  double fastest_slow = 0;  ///< the largest gamma of the others; 0 for none
};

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
