#pragma once

#include "diagnostics/common/diagnostic.hpp"
#include "modes/state/energy_account.hpp"

namespace dualwake {

/// Audits a run: what it holds, plus what has left, should be what it began with plus what has
/// entered. It warns when the residual passes a share of the energy that drives the run.
class EnergyBudget : public Diagnostic {
 public:
  static constexpr double kTolerance = 0.03;

  [[nodiscard]] std::string name() const override { return "energy_budget"; }
  [[nodiscard]] bool is_due(const RunView& run) const override;
  void sample(const RunView& run, Warnings& warnings) override;
  Figures history_columns(const RunView& run, Warnings& warnings) override;
  void summarise(const RunView& run, Json& summary) override;
  Bytes save(const RunView& run) override;
  void restore(const RunView& run, const std::optional<Section>& saved) override;

 protected:
  /// Brings `now_` to the present step.
  virtual void measure(const RunView& run);
  /// What has yet to enter, and counts for the driver already.
  [[nodiscard]] virtual double energy_to_come(const RunView& run) const;
  /// What may come back in through the wall without counting as an error.
  [[nodiscard]] virtual double energy_beyond_wall() const { return 0; }
  /// Makes `now_` the start of the budget, unless it has one.
  void begin_once(const RunView& run);
  [[nodiscard]] double gained(EnergyTerm term) const { return now_(term) - first_(term); }
  [[nodiscard]] Bytes pack() const;
  void unpack(ByteReader& reader);

  EnergyAccount first_, now_;
  EnergyAccount earlier_;  ///< the flows before a restart

 private:
  /// Since the budget began, in normalised units.
  struct Balance {
    double held = 0, entered = 0, left = 0, residual = 0, driver = 0;
    double returned = 0;  ///< the part of the residual that came out of the radial absorber

    [[nodiscard]] double share() const { return driver > 0 ? residual / driver : 0; }
  };

  [[nodiscard]] double through_side() const;
  [[nodiscard]] Balance balance() const;
  Balance audit(const RunView& run, Warnings& warnings);

  std::int64_t first_step_ = -1, measured_step_ = -1, worst_step_ = 0;
  double most_through_side_ = 0;
  double worst_share_ = 0;
};

}  // namespace dualwake
