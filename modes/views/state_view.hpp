#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <vector>

#include "core/particles/particle_view.hpp"
#include "core/particles/tracked_ids.hpp"
#include "modes/fields/fields.hpp"

namespace dualwake {

enum class VectorField { kElectric, kMagnetic, kCurrent };

constexpr Stagger stagger_of(VectorField field, int component) {
  return (field == VectorField::kMagnetic ? magnetic_stagger : electric_stagger)(component);
}

/// Sums over a species' particles in the window.
struct SpeciesTotals {
  double count = 0, charge = 0, kinetic_energy = 0;
};

/// Some particles of one species in one tile: as many as are worth a task for a thread. How they
/// are grouped depends on neither threads nor ranks.
struct ParticleGroup {
  static constexpr int kMost = 1024;

  int species;
  std::int64_t column;
  int tile, first, count;
};

/// Appends the groups that `all` divides into.
inline void divide_into_groups(ParticleGroup all, std::vector<ParticleGroup>& groups) {
  for (const int end = all.first + all.count; all.first < end; all.first += ParticleGroup::kMost) {
    all.count = std::min(ParticleGroup::kMost, end - all.first);
    groups.push_back(all);
  }
}

/// Gives a harmonic of a mesh at the centres of the box's cells at one z, on any thread.
using MeshSlices = std::function<std::vector<double>(int harmonic, std::int64_t z)>;

/// Picks particles cheaply, before a view of them is made.
struct ParticleFilter {
  double min_kinetic = 0;  ///< gamma - 1
  bool in_window = true;
  const TrackedIds* ids = nullptr;  ///< if set only these, of which the followed need no energy
  std::optional<Range> cells{};     ///< of a running simulation: these, in place of the window
  /// Of a running simulation: neighbours in a tile take so many turns, and this is one of them.
  int turns = 1, turn = 0;
};

/// This rank's fields and particles at one step, as outputs show them: those of a running
/// simulation, or a laboratory snapshot that has been put together from a boosted one. Harmonics
/// are all of them, mirror or not.
class StateView {
 public:
  virtual ~StateView() = default;

  [[nodiscard]] virtual std::int64_t step() const = 0;
  [[nodiscard]] virtual Range columns() const = 0;
  /// The steps by which J, momenta and works are older than the rest.
  [[nodiscard]] virtual double lag() const = 0;

  /// Makes a field's component readable. Collective.
  virtual void open_component(VectorField field, int component) = 0;
  /// One harmonic of it (numbered as in Fields) at the centres of the box's cells at one z, as
  /// particles see it before their shape is applied.
  [[nodiscard]] virtual std::vector<double> centred_slice(VectorField field, int harmonic,
                                                          std::int64_t z) const = 0;
  /// Of one species, or else of all that deposit plus the background. Collective.
  virtual MeshSlices charge_density(std::optional<int> species) = 0;

  /// In the order of the columns, with at least the particles that pass the filter. They hold until
  /// the next step, or a call for other data.
  virtual std::vector<ParticleGroup> particle_groups(int species, const ParticleFilter& filter) = 0;
  /// Threads may visit groups at the same time.
  virtual void visit_particles(const ParticleGroup& group, const ParticleFilter& filter,
                               const std::function<void(const ParticleView&)>& visit) = 0;
};

}  // namespace dualwake
