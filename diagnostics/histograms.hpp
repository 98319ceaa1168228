#pragma once

#include "diagnostics/common/diagnostic.hpp"

namespace dualwake {

/// histograms/dataNNNNNNNN.h5, with the histograms that are due at a step.
class Histograms final : public Diagnostic {
 public:
  [[nodiscard]] std::string name() const override { return "histograms"; }
  [[nodiscard]] bool is_due(const RunView& run) const override;
  void sample(const RunView& run, Warnings& warnings) override;
  void sample_end(const RunView& run, Warnings& warnings) override;
};

}  // namespace dualwake
