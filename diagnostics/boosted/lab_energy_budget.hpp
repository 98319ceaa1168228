#pragma once

#include <optional>

#include "diagnostics/energy_budget.hpp"

namespace dualwake {

/// The budget of a boosted run, which is that of the laboratory's energy at one time of the frame.
/// Between its audits, the history and the summary get the last one.
class LabEnergyBudget final : public EnergyBudget {
 public:
  [[nodiscard]] bool is_due(const RunView& run) const override;
  void sample(const RunView& run, Warnings& warnings) override;
  Bytes save(const RunView& run) override;
  void restore(const RunView& run, const std::optional<Section>& saved) override;

 private:
  void measure(const RunView& /*run*/) override {}
  [[nodiscard]] double energy_to_come(const RunView& run) const override;
  [[nodiscard]] double energy_beyond_wall() const override;
  /// With the flows since the run began. Collective.
  [[nodiscard]] EnergyAccount account(const RunView& run) const;

  std::optional<EnergyAccount> before_;  ///< of the step before an audit
};

}  // namespace dualwake
