#pragma once

// The pieces of a laboratory snapshot, and the whole that the outputs are written from.

#include "diagnostics/boosted/spool.hpp"
#include "diagnostics/common/snapshot.hpp"

namespace dualwake {

/// What is to be added to the spool's streams, of which each channel of a snapshot has one.
using Pieces = std::map<Spool::Key, Bytes>;

using TakePieces = std::function<void(const Pieces&)>;

/// Adds one of the two samples whose sum is a harmonic's rows at a cell of the window.
void append_mesh_piece(Bytes& stream, const Deck& deck, int harmonic, int cell, double weight,
                       const std::vector<double>& rows);
void append_particle(Bytes& stream, const ParticleView& particle, int wide_columns);

/// It holds one mesh and one species in memory at a time.
class SpooledState final : public StateView {
 public:
  SpooledState(const Deck& deck, const Plan& plan, std::int64_t step, Spool& spool)
      : deck_(deck), plan_(plan), step_(step), spool_(spool) {}

  [[nodiscard]] std::int64_t step() const override { return step_; }
  /// Just the first has particles, which saves looking for a column's.
  [[nodiscard]] Range columns() const override { return plan_.layout.columns(step_); }
  [[nodiscard]] double lag() const override { return 0; }

  void open_component(VectorField field, int component) override;
  [[nodiscard]] std::vector<double> centred_slice(VectorField field, int harmonic,
                                                  std::int64_t z) const override;
  MeshSlices charge_density(std::optional<int> species) override;
  std::vector<ParticleGroup> particle_groups(int species, const ParticleFilter& filter) override;
  void visit_particles(const ParticleGroup& group, const ParticleFilter& filter,
                       const std::function<void(const ParticleView&)>& visit) override;

 private:
  [[nodiscard]] MeshSlices mesh(int channel);
  void load_particles(int species);

  const Deck& deck_;
  const Plan& plan_;
  std::int64_t step_;
  Spool& spool_;
  MeshSlices component_;
  // Of the species that is in memory.
  int species_ = -1, count_ = 0;
  std::size_t record_size_ = 0;   ///< in doubles
  h5::Buffer<double> particles_;  ///< as `append_particle` has them, by id
};

}  // namespace dualwake
