#pragma once

#include "diagnostics/figures/beam_figures.hpp"

namespace dualwake {

/// A sample of fewer macroparticles is too small to judge.
inline constexpr double kFewestMacroparticles = 100;

/// `beams` in summary.json: the figures of the output species and the radiating ones; and what a
/// reader must know of them, in `below_cut` and `remarks`.
class BeamSummary final : public Diagnostic {
 public:
  [[nodiscard]] std::string name() const override { return "beams"; }
  [[nodiscard]] std::optional<SnapshotContents> needs(const Deck& deck, const Plan& plan,
                                                      std::int64_t step) const override;
  void summarise_snapshot(const Snapshot& snapshot, Json& summary) const override;
};

/// What a summary says of a beam that rests on too few macroparticles; empty if nothing. `part` is
/// "top_" for its most energetic tenth.
std::string remark_on_sample(const Json& summary, const std::string& beam,
                             const std::string& part = {});

}  // namespace dualwake
