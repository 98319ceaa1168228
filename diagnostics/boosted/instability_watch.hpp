#pragma once

#include "diagnostics/common/diagnostic.hpp"

namespace dualwake {

/// Watches a boosted run for the numerical Cherenkov instability, whose waves are short both along
/// z and across it. The measure is the rms of that part of E_z in any column, over the largest rms
/// of E_z that a column has had.
class InstabilityWatch {
 public:
  static constexpr const char* kSection = "instability_watch";

  /// Follows each step of the frame. Collective.
  void check(const RunView& run, Warnings& warnings);
  [[nodiscard]] double worst_share() const { return worst_share_; }
  [[nodiscard]] Bytes save() const;
  void restore(const Section& saved);

 private:
  double strongest_ = 0;  ///< the mean square of E_z
  double worst_share_ = 0;
};

}  // namespace dualwake
