#pragma once

#include "diagnostics/common/diagnostic.hpp"

namespace dualwake {

/// Watches a boosted run for the numerical Cherenkov instability, whose waves are short both along
/// z and across it. The measure is the rms of that part of E_z in any column, over the largest rms
/// of E_z that a column has had.
class InstabilityWatch final : public Diagnostic {
 public:
  [[nodiscard]] std::string name() const override { return "instability_watch"; }
  [[nodiscard]] bool is_due(const RunView& run) const override;
  void sample(const RunView& run, Warnings& warnings) override;
  void summarise(const RunView& run, Json& summary) override;
  Bytes save(const RunView& run) override;
  void restore(const RunView& run, const std::optional<Section>& saved) override;

 private:
  double strongest_ = 0;  ///< the mean square of E_z
  double worst_share_ = 0;
};

}  // namespace dualwake
