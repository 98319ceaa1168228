#pragma once

#include <map>
#include <vector>

#include "diagnostics/laboratory/laboratory.hpp"

namespace dualwake {

/// Betatron radiation in the synchrotron limit: at each instant a particle radiates as it would
/// on the circle that touches its path, and the instants add without interference.
class Radiation final : public Diagnostic {
 public:
  explicit Radiation(const Deck& deck);

  [[nodiscard]] std::string name() const override { return "radiation"; }
  void follow(Laboratory& lab, Warnings& warnings) override;
  /// Also moves the sums of all ranks to the root, where the functions below expect them.
  void write(const Laboratory& lab, bool closing) override;
  void review(const Laboratory& lab, Warnings& warnings) const override;
  void summarise(Laboratory& lab, Json& summary) override;
  Bytes save(Laboratory& lab) override;
  void restore(Laboratory& lab, const std::optional<Section>& saved) override;

 private:
  /// By species: some totals, energy by critical energy, then energy by angle. Empty for none.
  using Sums = std::vector<std::vector<double>>;

  /// What one thread has summed, by the last step that it may belong to: kFinished, one of
  /// `waiting_`, or kBeyond.
  using Lane = std::map<std::int64_t, Sums>;
  static constexpr std::int64_t kFinished = -1, kBeyond = INT64_MAX;

  void add_pushes(const Laboratory& lab, int species, double pushes);
  void add_light(const Laboratory& lab, const ParticleGroup& group, double pushes,
                 Lane& lane) const;
  /// Empties the lanes into the sums below.
  void join_lanes();

  std::vector<Lane> lanes_;
  Sums sums_;
  std::int64_t summed_until_ = 0;  ///< a step
  // What is radiated in a step that is still under way waits until the next output step has
  // finished, so that the sums belong to one time.
  std::map<std::int64_t, Sums> waiting_;  ///< by that output step
  Sums beyond_;                           ///< the last of those
};

/// The share of synchrotron power per unit of x = omega / omega_c.
double synchrotron_spectrum(double x);

}  // namespace dualwake
