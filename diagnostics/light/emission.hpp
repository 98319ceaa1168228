#pragma once

#include <span>

#include "diagnostics/laboratory/lab_pushes.hpp"
#include "diagnostics/light/light_sums.hpp"

namespace dualwake {

/// What some pushes add to a species' LightSums.
class Emission {
 public:
  /// Each push stands for `pushes`, of each of the particles that take `turns` with it.
  Emission(const Deck& deck, int species, double pushes, int turns);

  static constexpr int kMostAtOnce = 64;
  /// Each part of the work is a loop over the pushes, so that their long chains of roots overlap.
  void add(std::span<const LabPush> pushes);
  void add_to(LightSums& light) const;

 private:
  /// What one push radiates.
  struct Flash {
    double energy = 0, critical_ev = 0, chi = 0;
  };
  /// Energies for two neighbouring sums.
  struct Term {
    /// `share` of it goes to the second.
    void add(double energy, float share) {
      first += energy - share * energy;
      second += share * energy;
    }

    int index = -1;
    double first = 0, second = 0;
  };

  [[nodiscard]] Flash flash_of(const LabPush& push) const;
  void add_totals(const LabPush& push, const Flash& flash);
  void add_by_critical(int first, float place, double energy);
  /// `draw` is a random number.
  void add_rays(const LabPush& push, const Flash& flash, int count, std::uint64_t draw);
  void add_between(int first, float place, double energy);

  const Deck* deck_;
  bool is_quantum_;
  double per_power_, ev_per_frequency_, per_radius_;
  double rays_;  ///< for each push, in the mean
  std::array<double, LightSums::kByCritical> totals_{};
  std::vector<Term> terms_;
  /// Most pushes fall on a few critical energies. Their terms gather here, by their index.
  std::array<Term, 128> gathering_;
};

}  // namespace dualwake
