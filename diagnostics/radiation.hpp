#pragma once

#include <vector>

#include "diagnostics/common/diagnostic.hpp"

namespace dualwake {

/// Betatron radiation in the synchrotron limit: at each instant a particle radiates as it would
/// on the circle that touches its path, and the instants add without interference.
class Radiation : public Diagnostic {
 public:
  explicit Radiation(const Deck& deck);

  [[nodiscard]] std::string name() const override { return "radiation"; }
  [[nodiscard]] bool is_due(const RunView& run) const override;
  void sample(const RunView& run, Warnings& warnings) override;
  /// Also moves the sums of all ranks to the root, where the functions below expect them.
  void write(const RunView& run, bool closing) override;
  void review(const RunView& run, Warnings& warnings) const override;
  void summarise(const RunView& run, Json& summary) override;
  Bytes save(const RunView& run) override;
  void restore(const RunView& run, const std::optional<Section>& saved) override;
  [[nodiscard]] bool restores_on_root() const override { return true; }

 protected:
  /// By species: some totals, energy by critical energy, then energy by angle.
  using Sums = std::vector<std::vector<double>>;

  /// One push of a particle, in the laboratory's terms. It stands for `pushes` of its kind.
  struct Push {
    Vector3 kick;
    double dt, pushes;
  };
  static void add_particle(const ParticleView& particle, const Push& push, const RunView& run,
                           const RadiationRequest& request, std::vector<double>& sums);
  static Vector3 kick_of(const ParticleView& particle, int column) {
    return {particle.wide(column), particle.wide(column + 1), particle.wide(column + 2)};
  }
  /// Moves all ranks' sums to the root. Collective.
  static void collect(const Communicator& communicator, Sums& sums);

  /// The laboratory step up to which the sums go.
  [[nodiscard]] virtual std::int64_t summed_until(const RunView& run) const { return run.step(); }

  Sums sums_;
};

/// The share of synchrotron power per unit of x = omega / omega_c.
double synchrotron_spectrum(double x);

}  // namespace dualwake
