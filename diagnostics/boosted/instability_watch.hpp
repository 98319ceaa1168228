#pragma once

#include "diagnostics/common/diagnostic.hpp"

namespace dualwake {

/// Watches a boosted run for the numerical Cherenkov instability. Its waves are short both along z
/// and across it, and fill the plasma, which no laser or wake does. So the measure is the rms of
/// that part of E_z in a column, over the rms of the whole E_z in the column where that is largest.
class InstabilityWatch final : public Diagnostic {
 public:
  static constexpr double kTolerance = 0.03;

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
