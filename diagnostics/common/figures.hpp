#pragma once

#include <array>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "diagnostics/common/run_view.hpp"

namespace dualwake {

/// Named numbers, with the unit in the name. NaN stands for undefined.
using Figures = std::vector<std::pair<std::string, double>>;

struct BeamFigures {
  Figures figures;
  double share_at_side = 0, share_at_back = 0,
         share_at_front = 0;  ///< of the charge, near the edges of the box
};

/// The sums from which a beam's figures follow.
class BeamSums {
 public:
  BeamSums(const Deck& deck, int species);

  /// This entry is the largest of its terms, not their sum.
  static constexpr std::size_t kPeak = 3;
  [[nodiscard]] std::size_t size() const;
  /// `back` is the z of the window's back.
  void add(const ParticleView& p, double back, std::span<double> sums) const;
  [[nodiscard]] BeamFigures figures(std::span<const double> sums, double back) const;

 private:
  const Deck& deck_;
  double mass_;
  std::vector<Attribute> works_;
};

/// Of the particles in the window above output.min_energy. Collective.
BeamFigures measure_beam(const RunView& run, int species);
/// The counts, energy, works and angles of that beam's most energetic tenth, as top_*. Collective.
Figures measure_top_tenth(const RunView& run, int species);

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
  FieldSums(const Deck& deck, const Plan& plan);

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
};

/// Of the fields in the window. Collective.
FieldFigures measure_fields(const RunView& run);

/// Outputs carry this with the works of modes 2 and up.
inline constexpr const char* kHigherWorksRemark =
    "work_m2, work_m3, ... are the works of modes 2, 3, ...: of the part of the wake that is not "
    "round, and of the laser's harmonics, mixed. They count towards the energy, but towards "
    "neither "
    "W_LWFA (mode 0) nor W_DLA (mode 1).";
inline bool is_higher_work(const std::string& name) {
  return name.starts_with("work_m");
}

/// How much of the box counts as its edge.
inline constexpr double kSideZone = 0.1;
inline constexpr double kEndZone = 0.02;

}  // namespace dualwake
