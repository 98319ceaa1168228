#pragma once

#include "diagnostics/common/diagnostic.hpp"

namespace dualwake {

/// "openpmd/data00000100.h5"
std::filesystem::path openpmd_name(std::int64_t step);

/// The fields and species that the deck asks for, as openPMD 1.1.0.
class OpenPmdOutput final : public Diagnostic {
 public:
  [[nodiscard]] std::string name() const override { return "openpmd"; }
  [[nodiscard]] bool is_due(const RunView& run) const override {
    return run.is_due(run.deck.output.every);
  }
  void sample(const RunView& run, Warnings& warnings) override;
  /// A restart may end on the very step of its checkpoint.
  void sample_end(const RunView& run, Warnings& warnings) override {
    if (run.lacks(openpmd_name(run.step()))) sample(run, warnings);
  }
};

}  // namespace dualwake
