#pragma once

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

/// Picks particles cheaply, before a view of them is made.
struct ParticleFilter {
  double min_kinetic = 0;  ///< gamma - 1
  bool in_window = true;
  const TrackedIds* ids = nullptr;  ///< if set, only these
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
  virtual Slab<double> charge_density(std::optional<int> species) = 0;

  virtual void visit_particles(int species, Range columns, const ParticleFilter& filter,
                               const std::function<void(const ParticleView&)>& visit) = 0;
};

}  // namespace dualwake
