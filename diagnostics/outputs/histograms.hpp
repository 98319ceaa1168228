#pragma once

#include "diagnostics/common/diagnostic.hpp"

namespace dualwake {

/// histograms/dataNNNNNNNN.h5, with the histograms that are due at a step.
class Histograms final : public Diagnostic {
 public:
  [[nodiscard]] std::string name() const override { return "histograms"; }
  [[nodiscard]] std::optional<SnapshotContents> needs(const Deck& deck, const Plan& plan,
                                                      std::int64_t step) const override;
  void sample(const Snapshot& snapshot, Warnings& warnings) override;
  [[nodiscard]] bool has_missed(const Snapshot& last) const override;
};

}  // namespace dualwake
