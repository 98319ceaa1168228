#pragma once

#include <array>
#include <optional>

#include "core/deck/formula.hpp"
#include "core/grid/tile_particles.hpp"
#include "modes/kernels/kernels.hpp"
#include "modes/physics/scalar.hpp"

namespace dualwake {

/// The deck's formulas for E and B, and the work that they do. Each thread needs its own.
class ExternalFields {
 public:
  explicit ExternalFields(const Deck& deck) : frame_(deck.frame), units_(deck.units) {
    units_.length /= frame_.doppler();
    for (std::size_t c = 0; c < formulas_.size(); ++c) {
      if (!deck.external[c].empty())
        formulas_[c].emplace(deck.external[c], Formula::Variables::kXYZR);
    }
  }

  /// Fills the workspace's external fields for a batch that is about to be pushed.
  template <class Real>
  void evaluate(double time, const PushSettings& settings, const ParticleBatch<Real>& batch,
                Workspace<Real>& scratch) {
    const auto& [particles, first, count] = batch;
    const double microns = units_.length / si::kMicron;
    BatchValues<double, 3> lab;  // x, y and z in micrometres
    for (int i = 0; i < count; ++i) {
      before_[i] = momentum_of(settings.schema, particles, first + i);
      const auto [x, y, z] = from_tile(grid_place(particles, first + i), scratch.box,
                                       settings.transverse_unit * frame_.doppler());
      lab[0][i] = x * microns;
      lab[1][i] = y * microns;
      lab[2][i] = units_.z_in_microns(frame_.to_lab({time, z}).z);
    }
    for (std::size_t c = 0; c < formulas_.size(); ++c) {
      const auto& formula = formulas_[c];
      if (!formula) continue;
      const std::span values(lab_fields_[c].data(), count);
      formula->evaluate(lab[0].data(), lab[1].data(), lab[2].data(), values);
      const double unit = c < 3 ? units_.electric_field() : units_.magnetic_field();
      for (double& value : values) value /= unit;
    }
    for (int i = 0; i < count; ++i) {
      std::array<Vector3, 2> fields{};
      for (int c = 0; c < 6; ++c) fields[c / 3][c % 3] = lab_fields_[c][i];
      frame_.fields_from_lab(fields[0], fields[1]);
      for (int c = 0; c < 3; ++c) {
        scratch.external_e[c][i] = static_cast<Real>(fields[0][c]);
        scratch.external_b[c][i] = static_cast<Real>(fields[1][c]);
      }
    }
  }

  /// The energy, in the frame, that they have given to that batch in its push.
  template <class Real>
  [[nodiscard]] double work(const PushSettings& settings, const ParticleBatch<Real>& batch,
                            const Workspace<Real>& scratch) const {
    const auto& [particles, first, count] = batch;
    const ParticleSchema& schema = settings.schema;
    double energy = 0;
    for (int i = 0; i < count; ++i) {
      const Vector3 after = momentum_of(schema, particles, first + i);
      const Vector3 u_sum = physics::scaled_plus(1.0, before_[i], after);
      const Vector3 e{scratch.external_e[0][i], scratch.external_e[1][i], scratch.external_e[2][i]};
      const double charge =
          schema.level >= 0 ? particles.column(schema.level)[first + i] : settings.charge;
      // Without the mass in the half kick, the gain in gamma becomes one in energy.
      const auto quotients = physics::kick_quotients(charge * settings.kick_time / 2,
                                                     gamma_of(before_[i]), gamma_of(after));
      const physics::KickWork<double, false> kick(quotients.gain, u_sum[2]);
      energy += particles.column(ParticleSchema::kWeight)[first + i] *
                kick.total(kick.across(u_sum, e, {}), e[2]);
    }
    return energy;
  }

 private:
  Frame frame_;
  Units units_;  ///< the laboratory's
  std::array<std::optional<Formula>, 6> formulas_;
  BatchValues<double, 6> lab_fields_{};
  std::array<Vector3, kBatch> before_{};  ///< the momenta of the batch before its push
};

}  // namespace dualwake
