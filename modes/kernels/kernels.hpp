#pragma once

// The vector kernels: one source, compiled for each instruction set and chosen at run time.

#include <span>
#include <vector>

#include "core/particles/particle_array.hpp"
#include "core/support/random.hpp"
#include "modes/fields/curl.hpp"
#include "modes/kernels/workspace.hpp"

namespace dualwake {

/// In a boosted frame, each step along z is a multiple of this. So is the plasma's lattice, and its
/// own step, which makes unperturbed electrons keep exactly to their ions in single precision too.
inline constexpr double kLatticeGrain = 0x1p-19;

struct PushSettings {
  ParticleSchema schema;
  double kick_time = 0, drift_time = 0;  ///< both dt in an ordinary step
  double transverse_unit = 1;            ///< of x and y
  double charge = 0;                     ///< unless the particles have a level
  double mass = 1;
  int wall_row = 0;
  Pusher pusher = Pusher::kBoris;
  bool feels_external = false;  ///< whether the workspace has external fields for each batch
  Frame frame{};                ///< works are the laboratory's
  bool recoils = false;
  RecoilScales recoil{};
  Random random{0};
};

/// By charge state, the arguments with which `tunnelling_rate` gives the rate times dt.
template <class Real>
struct RateTable {
  std::vector<Real> log_scale, power, field_scale;  ///< padded to a whole vector
  std::vector<Real> threshold;  ///< the weakest field that matters to this or a later state
};

template <class Real>
struct Kernels {
  /// Includes the radial absorber and the ghost rows, but not the values on the axis.
  void (*add_curl)(const CurlOperator<Real>&, const CurlTask<Real>&);
  /// Whether no magnitude passes a bound, in whole vectors of some slices.
  bool (*all_below)(const Real*, std::ptrdiff_t stride, int slices, int lanes, Real bound);

  /// Fills `field_bounds`, and returns the largest.
  Real (*bound_field)(const Fields<Real>&, Workspace<Real>&);
  /// Fills `exposed` with the ions that those bounds, up to `largest`, could ionize.
  void (*find_exposed)(const RateTable<Real>&, Real largest, const ParticleSchema&,
                       const ParticleArray<Real>&, Workspace<Real>&);
  /// Centres the fields around the workspace's tile, for the kernels that gather.
  void (*centre_fields)(const Fields<Real>&, Workspace<Real>&);

  // The stages of a batch; push/stages.hpp says what each does.
  using BatchKernel = void (*)(const PushSettings&, const ParticleBatch<Real>&, Workspace<Real>&);
  BatchKernel gather, push, add_work, recoil, find_ends;
  void (*deposit)(int count, Workspace<Real>&);

  /// Takes this step's rate off each exposed ion's depth; lists those that run out.
  void (*expose_ions)(const RateTable<Real>&, const ParticleSchema&, ParticleArray<Real>&,
                      Workspace<Real>&);
  void (*deposit_moves)(int wall_row, Workspace<Real>&);
  /// Fills a tile's deposit buffer from the workspace's sums, and clears them.
  void (*collect_deposit)(Workspace<Real>&, Real* buffer);
  /// Writes the node of each particle.
  void (*find_nodes)(const ParticleBatch<Real>&, Workspace<Real>&, std::int32_t* nodes);

  /// Fills in the laboratory's part, by `lab_instant`. `origin` is the tile's.
  void (*find_lab_instants)(const Frame&, double when, double lead, double origin, int count,
                            PushEnds&);
  Passing (*find_passing)(const PushEnds& start, const PushEnds& finish, int count,
                          double least_gamma, std::span<const double> times);
};

template <class Real>
Kernels<Real> select_kernels(int shape, Harmonics harmonics);
template <>
Kernels<float> select_kernels(int shape, Harmonics harmonics);
template <>
Kernels<double> select_kernels(int shape, Harmonics harmonics);

}  // namespace dualwake
