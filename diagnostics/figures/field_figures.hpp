#pragma once

#include <array>
#include <span>
#include <vector>

#include "diagnostics/figures/beam_figures.hpp"

namespace dualwake {

struct FieldFigures {
  Figures figures;
  double energy = 0;  ///< J
  /// Of the transverse field's energy in the modes above 0, near the edges of the box.
  double share_at_side = 0, share_at_ends = 0;
  double laser_energy = 0;  ///< normalised
};

/// The sums from which the fields' figures follow.
class FieldSums {
 public:
  /// `stored` are the harmonics that the run has.
  FieldSums(const Deck& deck, const Plan& plan, Harmonics stored);

  /// This entry is the largest of its terms, not their sum.
  static constexpr std::size_t kPeak = 5;
  [[nodiscard]] std::size_t size() const;
  /// The sums of one z, given the harmonics of E and then of B as `Simulation::read_slice` has
  /// them.
  void measure(std::span<const double> slices, std::span<double> own) const;
  /// Adds `weight` times those, for a slice that lies `place` from the window's back.
  void add(std::span<const double> own, double place, double weight, std::span<double> sums) const;
  [[nodiscard]] FieldFigures figures(std::span<const double> sums, double back) const;

 private:
  const Deck& deck_;
  const Plan& plan_;
  std::array<std::vector<double>, 2> areas_, radii_;  ///< of the faces, and of the centres
  int first_row_at_side_;
  std::vector<int> slices_;  ///< those that a mirror does not make zero
};

}  // namespace dualwake
