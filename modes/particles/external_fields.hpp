#pragma once

#include <array>
#include <optional>

#include "core/deck/formula.hpp"
#include "modes/kernels/workspace.hpp"
#include "modes/particles/particle.hpp"

namespace dualwake {

/// The deck's formulas for E and B. Each thread needs its own.
class ExternalFields {
 public:
  explicit ExternalFields(const Deck& deck) : units_(deck.units), rows_(deck.grid) {
    for (std::size_t c = 0; c < formulas_.size(); ++c) {
      if (!deck.external[c].empty())
        formulas_[c].emplace(deck.external[c], Formula::Variables::kXYZR);
    }
  }

  /// Fills the workspace's external fields for a count of particles from the first.
  template <class Real>
  void evaluate(const ParticleArray<Real>& particles, int first, int count, Workspace<Real>& work) {
    const double microns = units_.length / si::kMicron;
    for (int i = 0; i < count; ++i) {
      const auto [x, y, z] =
          to_laboratory(grid_place(particles, first + i), work.box, rows_.particle_unit());
      for (std::size_t c = 0; c < formulas_.size(); ++c) {
        auto& formula = formulas_[c];
        if (!formula) continue;
        const double value = (*formula)(x * microns, y * microns, units_.z_to_si(z) / si::kMicron);
        work.gather.external[c][i] =
            static_cast<Real>(value / (c < 3 ? units_.electric_field() : units_.magnetic_field()));
      }
    }
  }

 private:
  Units units_;
  RadialGrid rows_;
  std::array<std::optional<Formula>, 6> formulas_;
};

}  // namespace dualwake
