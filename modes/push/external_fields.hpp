#pragma once

#include <array>
#include <optional>
#include <vector>

#include "core/deck/formula.hpp"
#include "core/grid/tile_particles.hpp"
#include "core/support/exact_sum.hpp"
#include "modes/kernels/workspace.hpp"

namespace dualwake {

/// The deck's formulas for E and B, and the work that they do. Each thread needs its own.
class ExternalFields {
 public:
  explicit ExternalFields(const Deck& deck)
      : frame_(deck.frame), units_(deck.units), rows_(deck.grid) {
    units_.length /= frame_.doppler();
    for (std::size_t c = 0; c < formulas_.size(); ++c) {
      if (!deck.external[c].empty())
        formulas_[c].emplace(deck.external[c], Formula::Variables::kXYZR);
    }
  }

  /// Goes before the push of a species in a tile, and `settle` after it.
  void begin(const Species& species, const ParticleSchema& schema, double time, double dt) {
    time_ = time;
    species_ = &species;
    schema_ = &schema;
    dt_ = dt;
  }

  /// Fills the workspace's external fields for a count of particles from the first.
  template <class Real>
  void evaluate(const ParticleArray<Real>& particles, int first, int count, Workspace<Real>& work) {
    const double microns = units_.length / si::kMicron;
    settle(particles, work);
    first_ = first;
    for (int i = 0; i < count; ++i) {
      before_.push_back(momentum_of(*schema_, particles, first + i));
      const auto [x, y, z] = from_tile(grid_place(particles, first + i), work.box,
                                       rows_.particle_unit() * frame_.doppler());
      const double lab_z = units_.z_in_microns(frame_.to_lab({time_, z}).z);
      std::array<Vector3, 2> fields{};
      for (std::size_t c = 0; c < formulas_.size(); ++c) {
        auto& formula = formulas_[c];
        if (!formula) continue;
        fields[c / 3][c % 3] = (*formula)(x * microns, y * microns, lab_z) /
                               (c < 3 ? units_.electric_field() : units_.magnetic_field());
      }
      frame_.fields_from_lab(fields[0], fields[1]);
      for (std::size_t c = 0; c < formulas_.size(); ++c)
        work.gather.external[c][i] = static_cast<Real>(fields[c / 3][c % 3]);
    }
  }

  /// Counts the work on the batch that was evaluated last, which has been pushed since.
  template <class Real>
  void settle(const ParticleArray<Real>& particles, const Workspace<Real>& work) {
    double sum = 0;
    for (int i = 0; i < std::ssize(before_) && !species_->test; ++i) {
      const Vector3 after = momentum_of(*schema_, particles, first_ + i);
      double along = 0;
      for (int c = 0; c < 3; ++c) along += work.gather.external[c][i] * (before_[i][c] + after[c]);
      sum += charge_of(*species_, *schema_, particles, first_ + i) *
             particles.column(ParticleSchema::kWeight)[first_ + i] * along /
             (gamma_of(before_[i]) + gamma_of(after));
    }
    work_ += dt_ * sum;
    before_.clear();
  }

  /// On all but test species.
  [[nodiscard]] const ExactSum& work() const { return work_; }

 private:
  Frame frame_;
  Units units_;  ///< the laboratory's
  RadialGrid rows_;
  std::array<std::optional<Formula>, 6> formulas_;
  const Species* species_ = nullptr;
  const ParticleSchema* schema_ = nullptr;
  double time_ = 0, dt_ = 0;
  int first_ = 0;
  std::vector<Vector3> before_;  ///< the momenta of the batch before its push
  ExactSum work_;
};

}  // namespace dualwake
