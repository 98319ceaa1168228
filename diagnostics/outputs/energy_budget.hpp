#pragma once

#include "diagnostics/laboratory/laboratory.hpp"

namespace dualwake {

/// Audits a run: what it holds, plus what has left, should be what it began with plus what has
/// entered. It warns when the residual passes a share of the energy that drives the run.
class EnergyBudget final : public Diagnostic {
 public:
  static constexpr double kTolerance = 0.03;

  [[nodiscard]] std::string name() const override { return "energy_budget"; }
  void follow(Laboratory& lab, Warnings& warnings) override;
  Figures history_columns(Laboratory& lab, Warnings& warnings) override;
  void summarise(Laboratory& lab, Json& summary) override;
  Bytes save(Laboratory& lab) override;
  void restore(Laboratory& lab, const std::optional<Section>& saved) override;

 private:
  /// Since the budget began, in normalised units.
  struct Balance {
    double held = 0, entered = 0, left = 0, residual = 0, driver = 0;
    double returned = 0;  ///< the part of the residual that came out of the radial absorber

    [[nodiscard]] double share() const { return driver > 0 ? residual / driver : 0; }
  };

  /// Takes the latest account, which begins the budget if it is the first.
  void measure(Laboratory& lab);
  [[nodiscard]] double gained(EnergyTerm term) const { return now_(term) - first_(term); }
  [[nodiscard]] double through_side() const;
  [[nodiscard]] Balance balance(const EnergyMeter& meter) const;
  [[nodiscard]] const char* likely_cause(const Laboratory& lab, const Balance& result) const;
  Balance audit(Laboratory& lab, Warnings& warnings);

  EnergyAccount first_, now_;
  std::int64_t first_step_ = -1, worst_step_ = 0;
  double most_through_side_ = 0;
  double worst_share_ = 0;
};

}  // namespace dualwake
