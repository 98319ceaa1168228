#pragma once

#include "diagnostics/common/diagnostic.hpp"

namespace dualwake {

/// `beams` in summary.json: the figures of the output species and the radiating ones.
class BeamSummary final : public Diagnostic {
 public:
  [[nodiscard]] std::string name() const override { return "beams"; }
  void summarise(const RunView& run, Json& summary) override;
};

}  // namespace dualwake
