#pragma once

// The pieces of a laboratory snapshot, and the whole that the outputs are written from.

#include "diagnostics/boosted/spool.hpp"
#include "diagnostics/common/snapshot.hpp"

namespace dualwake {

/// What is to be added to the spool's streams, of which each channel of a snapshot has one.
using Pieces = std::map<Spool::Key, Bytes>;

inline void append_pieces(Pieces& pieces, const Pieces& more) {
  for (const auto& [key, bytes] : more) append(pieces[key], bytes.data(), bytes.size());
}

/// Adds one of the two samples whose sum is a harmonic's rows at a cell of the window.
void append_mesh_piece(Bytes& stream, const Deck& deck, int harmonic, int cell, double weight,
                       const std::vector<double>& rows);
void append_particle(Bytes& stream, const ParticleView& particle, int wide_columns);

/// It holds one mesh and one species in memory at a time.
class SpooledState final : public StateView {
 public:
  SpooledState(const Deck& deck, const Plan& plan, std::int64_t step, const Spool& spool)
      : deck_(deck), plan_(plan), step_(step), spool_(spool) {}

  [[nodiscard]] std::int64_t step() const override { return step_; }
  /// Just the first has particles, which saves looking for a column's.
  [[nodiscard]] Range columns() const override { return plan_.layout.columns(step_); }
  [[nodiscard]] double lag() const override { return 0; }

  void open_component(VectorField field, int component) override;
  [[nodiscard]] std::vector<double> centred_slice(VectorField field, int harmonic,
                                                  std::int64_t z) const override;
  Slab<double> charge_density(std::optional<int> species) override;
  void visit_particles(int species, Range columns, const ParticleFilter& filter,
                       const std::function<void(const ParticleView&)>& visit) override;

 private:
  [[nodiscard]] Slab<double> mesh(int channel) const;
  void load_particles(int species);

  const Deck& deck_;
  const Plan& plan_;
  std::int64_t step_;
  const Spool& spool_;
  std::optional<Slab<double>> component_;
  int species_ = -1;
  std::vector<ParticleView> particles_;  ///< by id
  std::vector<double> wide_;
};

}  // namespace dualwake
