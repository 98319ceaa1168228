#pragma once

#include "diagnostics/boosted/under_way.hpp"
#include "diagnostics/radiation.hpp"

namespace dualwake {

/// The radiation of a boosted run, computed from each push as the laboratory sees it. What is
/// radiated between two outputs counts once the whole box has passed the later one.
class LabRadiation final : public Radiation {
 public:
  explicit LabRadiation(const Deck& deck) : Radiation(deck), nothing_(sums_), next_(sums_) {}

  [[nodiscard]] bool is_due(const RunView& run) const override;
  void sample(const RunView& run, Warnings& warnings) override;
  Bytes save(const RunView& run) override;
  void restore(const RunView& run, const std::optional<Section>& saved) override;

 private:
  [[nodiscard]] std::int64_t summed_until(const RunView& /*run*/) const override { return summed_; }
  void sample_species(const RunView& run, int species, const RadiationRequest& request);

  Sums nothing_;
  UnderWay<Sums> stretches_;  ///< each since the one before
  Sums next_;                 ///< beyond the last of those
  std::int64_t summed_ = 0;
};

}  // namespace dualwake
