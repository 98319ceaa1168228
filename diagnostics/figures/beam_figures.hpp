#pragma once

#include <span>
#include <string>
#include <vector>

#include "diagnostics/figures/beam_distribution.hpp"

namespace dualwake {

struct BeamFigures {
  /// With those of its shape. They take long, and any thread may find them later.
  [[nodiscard]] Figures with_shape() const;

  Figures figures;  ///< that follow from sums
  double share_at_side = 0, share_at_back = 0,
         share_at_front = 0;  ///< of the charge, near the edges of the box
  std::function<Figures()> of_shape{};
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
  /// With those of its shape. `cut` is the gamma - 1 from which particles were added to both.
  [[nodiscard]] BeamFigures figures(std::span<const double> sums, double back,
                                    std::function<BeamDistribution()> find_shape, double cut) const;

 private:
  [[nodiscard]] double effective_count(std::span<const double> sums) const;

  const Deck& deck_;
  int species_;
  double mass_;
  std::vector<Attribute> works_;
};

/// Of the particles in the window above output.min_energy. Those of its shape are right on the
/// root. Collective.
BeamFigures measure_beam(const Snapshot& snapshot, int species);
/// The counts, energy, works and angles of that beam's most energetic tenth, as top_*. Collective.
Figures measure_top_tenth(const Snapshot& snapshot, int species);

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
