#pragma once

#include "diagnostics/laboratory/laboratory.hpp"

namespace dualwake {

/// Measures the laboratory's energy at one time of a boosted frame. That takes two steps, so there
/// is an account only once in kBoostedAuditEvery.
class BoostedEnergyMeter final : public EnergyMeter {
 public:
  static constexpr const char* kSection = "lab_energy";

  explicit BoostedEnergyMeter(const RunView& run) : run_(run) {}

  /// Follows each step of the frame. Collective.
  void gather();

  [[nodiscard]] bool is_due() const override { return unread_.has_value(); }
  std::optional<EnergyAccount> read() override { return std::exchange(unread_, std::nullopt); }
  [[nodiscard]] double to_come(const EnergyAccount& first, const EnergyAccount& now) const override;
  /// A bunch's field reaches beyond the wall, and a plasma that streams in draws some of it back.
  [[nodiscard]] double beyond_wall(const EnergyAccount& first) const override {
    return first(kInBeams) > 0 ? first(kInFields) : 0;
  }

  /// Collective.
  Bytes save();
  void restore(const Section& saved);

 private:
  /// With the flows since the run began. Collective.
  [[nodiscard]] EnergyAccount measure() const {
    return run_.simulation.measure_energy() += earlier_;
  }

  const RunView& run_;
  EnergyAccount earlier_;                ///< the flows before a restart
  std::optional<EnergyAccount> before_;  ///< of the step before an audit
  std::optional<EnergyAccount> unread_;
};

}  // namespace dualwake
