#include "diagnostics/figures/field_figures.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "modes/fields/fields.hpp"
#include "modes/fields/rows.hpp"
#include "modes/fields/whole_harmonics.hpp"

namespace dualwake {
namespace {

/// Sums over the laser, which is the transverse E of the modes above 0; then the modes' energies.
enum Sum { kLaser, kLaserZ, kLaserRSquared, kLaserAtSide, kLaserAtEnds, kOnAxis, kFirstMode };
static_assert(FieldSums::kPeak == kOnAxis);

}  // namespace

FieldSums::FieldSums(const Deck& deck, const Plan& plan, Harmonics stored)
    : deck_(deck),
      plan_(plan),
      first_row_at_side_(static_cast<int>(
          std::ceil(row_at(plan.layout.radial(), (1 - kSideZone) * deck.grid.r_max())))) {
  const Harmonics whole(deck.grid.modes);
  for (int index = 0; index < 2 * whole.of_vector(); ++index) {
    const int c = whole.component_at(index);
    const Parity parity = c < 3 ? electric_parity(c) : magnetic_parity(c - 3);
    if (WholeHarmonic(stored, whole.harmonic_at(index), parity).factor != 0)
      slices_.push_back(index);
  }
  for (const int centres : {0, 1}) {
    for (int j = 0; j <= deck.grid.nr; ++j) {
      areas_[centres].push_back(plan.layout.radial().area_in_box(j + 0.5 * centres));
      radii_[centres].push_back(plan.layout.radial().radius(j + 0.5 * centres));
    }
  }
}

std::size_t FieldSums::size() const {
  return kFirstMode + deck_.grid.modes;
}

void FieldSums::measure(std::span<const double> slices, std::span<double> own) const {
  const Grid& grid = deck_.grid;
  const Harmonics harmonics(grid.modes);
  const std::size_t stride = plan_.layout.stride();
  std::ranges::fill(own, 0);
  for (const int index : slices_) {
    const bool electric = index < harmonics.of_vector();
    const int component = harmonics.component_at(index) % 3;
    const int mode = harmonics.mode(harmonics.harmonic_at(index));
    const bool on_face = (electric ? electric_stagger : magnetic_stagger)(component).r_face;
    const double* rows = &slices[index * stride + kGhostRows];
    // cos^2 and sin^2 average to a half. The axis has no volume of its own but for B_z.
    const double factor = mode == 0 ? 0.5 : 0.25;
    const int first = on_face && component != kZ ? 1 : 0;
    const int count = grid.nr + 1 - first;
    using Rows = Eigen::Map<const Eigen::ArrayXd>;
    const Rows field(rows + first, count);
    const Rows area(&areas_[on_face ? 0 : 1][first], count);
    const Rows radius(&radii_[on_face ? 0 : 1][first], count);
    const double total = factor * (area * field.square()).sum();
    own[kFirstMode + mode] += total;
    if (!electric || component == kZ || mode == 0 || total == 0) continue;
    own[kLaser] += total;
    own[kLaserRSquared] += factor * (area * (radius * field).square()).sum();
    own[kLaserAtSide] +=
        factor * (area * field.square()).tail(grid.nr + 1 - first_row_at_side_).sum();
    if (component == kR && mode == 1) own[kOnAxis] = std::hypot(own[kOnAxis], rows[0]);
  }
}

void FieldSums::add(std::span<const double> own, double place, double weight,
                    std::span<double> sums) const {
  const int nz = deck_.grid.nz;
  for (std::size_t i = 0; i < size(); ++i) sums[i] += i == kOnAxis ? 0 : weight * own[i];
  sums[kLaserZ] += weight * own[kLaser] * place;
  if (std::min(place, nz - place) < kEndZone * nz) sums[kLaserAtEnds] += weight * own[kLaser];
  if (weight >= 0.5) sums[kOnAxis] = std::max(sums[kOnAxis], own[kOnAxis]);
}

FieldFigures FieldSums::figures(std::span<const double> sums, double back) const {
  const Deck& deck = deck_;
  FieldFigures result;
  for (int m = 0; m < deck.grid.modes; ++m) {
    const double energy = sums[kFirstMode + m] * deck.units.energy();
    result.figures.emplace_back("field_energy_m" + std::to_string(m) + "_J", energy);
    result.energy += energy;
  }
  if (plan_.pulses.empty()) return result;

  const Pulse& strongest = *std::ranges::max_element(plan_.pulses, {}, &Pulse::energy);
  // A twisted pulse has no field on the axis, and what lies in mode 0 cannot be told from a wake.
  double launched = 0;
  double above_mode_0 = 0;
  for (const Pulse& pulse : plan_.pulses) {
    launched += pulse.energy;
    above_mode_0 += pulse.energy * pulse.share_beyond(1);
  }
  const double peak = strongest.twisted_share() > 0.5 ? NAN : sums[kOnAxis];
  const double laser = above_mode_0 < 0.25 * launched ? NAN : sums[kLaser];
  const double centroid = back + sums[kLaserZ] / laser;
  result.figures.insert(result.figures.end(),
                        {{"laser_a0", peak / (strongest.wavenumber * strongest.major_axis())},
                         {"laser_waist_um", std::sqrt(2 * sums[kLaserRSquared] / laser) *
                                                deck.units.length / si::kMicron},
                         {"laser_centroid_um", deck.units.z_in_microns(centroid)}});
  result.share_at_side = sums[kLaserAtSide] / laser;
  result.share_at_ends = sums[kLaserAtEnds] / laser;
  result.laser_energy = 2 * laser;
  return result;
}

}  // namespace dualwake
