#pragma once

#include <map>
#include <vector>

#include "diagnostics/light/light_sums.hpp"
#include "diagnostics/light/orbits.hpp"

namespace dualwake {

/// radiation.h5. All particles give the energy of the light, its angles and its source. A sample of
/// orbits tells whether the synchrotron formula holds, and gives the spectra if it does not.
class Radiation final : public Diagnostic {
 public:
  explicit Radiation(const Deck& deck);

  [[nodiscard]] std::string name() const override { return "radiation"; }
  void follow(Laboratory& lab, Warnings& warnings) override;
  void write(const Laboratory& lab, bool closing) override;
  void review(const Laboratory& lab, Warnings& warnings) const override;
  void summarise(Laboratory& lab, Json& summary) override;
  Bytes save(Laboratory& lab) override;
  void restore(Laboratory& lab, const std::optional<Section>& saved) override;
  [[nodiscard]] bool restores_on_root() const override { return true; }

 private:
  using Sums = std::vector<LightSums>;  ///< by species, filled by chores
  /// What the last `write` has found, on the root.
  struct Findings {
    Figures figures;
    bool from_orbits = false;
    std::string doubt;
  };

  /// The sums for a push that began at a time.
  LightSums& sums_at(const Laboratory& lab, int species, double begun);
  void add_pushes(const Laboratory& lab, int species, std::int64_t pushes);
  /// Those from which the spectra are to come; none for the synchrotron's. Collective.
  std::vector<Orbit> choose_orbits(const Laboratory& lab, int species);
  void unpack(const Deck& deck, const Section& saved);

  Sums sums_;
  std::int64_t summed_until_ = 0;  ///< a step
  // What is radiated in a step that is still under way waits until the next output step has
  // finished, so that the sums belong to one time.
  std::map<std::int64_t, Sums> waiting_;  ///< by that output step
  Sums beyond_;                           ///< the last of those
  std::vector<OrbitSample> samples_;
  std::vector<Findings> findings_;
  double next_write_ = 0;  ///< wall time
};

}  // namespace dualwake
