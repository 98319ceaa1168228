#pragma once

#include <array>
#include <optional>

#include "core/deck/formula.hpp"
#include "modes/kernels/kernels.hpp"

namespace dualwake {

/// The deck's formulas for E and B. Each thread needs its own.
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
    const int count = batch.count;
    const double across = settings.transverse_unit * frame_.doppler() * units_.length / si::kMicron;
    const auto origin = static_cast<double>(scratch.box.origin());
    const auto place = [&](int c) { return batch.particles.column(c) + batch.first; };
    BatchValues<double, 3> lab;  // x, y and z in micrometres
    for (int i = 0; i < count; ++i) {
      lab[0][i] = place(0)[i] * across;
      lab[1][i] = place(1)[i] * across;
      lab[2][i] = units_.z_in_microns(frame_.to_lab({time, origin + place(2)[i]}).z);
    }
    for (std::size_t c = 0; c < formulas_.size(); ++c) {
      const auto& formula = formulas_[c];
      if (!formula) continue;
      const std::span values(lab_fields_[c].data(), count);
      formula->evaluate(lab[0].data(), lab[1].data(), lab[2].data(), values);
      const double per_unit = 1 / (c < 3 ? units_.electric_field() : units_.magnetic_field());
      for (double& value : values) value *= per_unit;
    }
    const Frame frame = frame_;
    for (int i = 0; i < count; ++i) {
      Vector3 e{lab_fields_[0][i], lab_fields_[1][i], lab_fields_[2][i]};
      Vector3 b{lab_fields_[3][i], lab_fields_[4][i], lab_fields_[5][i]};
      if (frame.moves()) frame.fields_from_lab(e, b);
      for (int c = 0; c < 3; ++c) {
        scratch.external_e[c][i] = static_cast<Real>(e[c]);
        scratch.external_b[c][i] = static_cast<Real>(b[c]);
      }
    }
  }

 private:
  Frame frame_;
  Units units_;  ///< the laboratory's
  std::array<std::optional<Formula>, 6> formulas_;
  BatchValues<double, 6> lab_fields_{};
};

}  // namespace dualwake
