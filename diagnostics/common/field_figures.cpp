#include <algorithm>
#include <cmath>

#include "diagnostics/common/figures.hpp"
#include "modes/fields/fields.hpp"

namespace dualwake {
namespace {

/// Sums over the laser, which is the transverse E of the modes above 0; then the modes' energies.
enum Sum { kLaser, kLaserZ, kLaserRSquared, kLaserAtSide, kLaserAtEnds, kPeak, kFirstMode };

/// What the sums need of the faces, or of the centres, by row.
struct RowWeights {
  RowWeights(const Layout& layout, double first_place) {
    for (int j = 0; j <= layout.grid().nr; ++j) {
      area.push_back(layout.radial().area_in_box(j + first_place));
      radius.push_back(layout.radial().radius(j + first_place));
    }
  }

  std::vector<double> area, radius;
};

void add_slice(const RunView& run, std::int64_t z, const std::array<RowWeights, 2>& weights,
               std::vector<double>& slice, std::span<double> sums) {
  const Grid& grid = run.deck.grid;
  const Planes planes(grid.modes);
  const double side = run.plan.layout.radial().place((1 - kSideZone) * grid.r_max());
  const double* rows = slice.data() + kGhostRows;
  const double place = static_cast<double>(z - run.window().begin) + 0.5;
  double on_axis = 0;
  for (const VectorField field : {VectorField::kElectric, VectorField::kMagnetic}) {
    const bool electric = field == VectorField::kElectric;
    for (int index = 0; index < planes.of_vector(); ++index) {
      const int component = planes.component_at(index);
      const int mode = planes.mode(planes.plane_at(index));
      const bool on_face = (electric ? electric_stagger : magnetic_stagger)(component).r_face;
      const bool laser = electric && component != kZ && mode > 0;
      run.simulation.read_slice(field, index, z, slice);
      // cos^2 and sin^2 average to a half. The axis has no volume of its own but for B_z.
      const double factor = mode == 0 ? 0.5 : 0.25;
      const RowWeights& own = weights[on_face ? 0 : 1];
      double total = 0;
      double moment = 0;
      double at_side = 0;
      for (int j = on_face && component != kZ ? 1 : 0; j <= grid.nr; ++j) {
        const double energy = factor * own.area[j] * square(rows[j]);
        total += energy;
        moment += energy * square(own.radius[j]);
        at_side += j >= side ? energy : 0;
      }
      sums[kFirstMode + mode] += total;
      if (!laser) continue;
      sums[kLaser] += total;
      sums[kLaserZ] += total * place;
      sums[kLaserRSquared] += moment;
      sums[kLaserAtSide] += at_side;
      if (std::min(place, grid.nz - place) < kEndZone * grid.nz) sums[kLaserAtEnds] += total;
      if (component == kR && mode == 1) on_axis += square(rows[0]);
    }
  }
  sums[kPeak] = std::max(sums[kPeak], std::sqrt(on_axis));
}

}  // namespace

FieldFigures measure_fields(const RunView& run) {
  const Deck& deck = run.deck;
  const std::size_t size = kFirstMode + deck.grid.modes;
  const std::array weights{RowWeights(run.plan.layout, 0), RowWeights(run.plan.layout, 0.5)};
  const auto records = run.by_column(size, [&](std::int64_t column, std::span<double> sums) {
    std::vector<double> slice(run.plan.layout.stride());
    const Range cells = run.plan.layout.cells(column).overlap(run.window());
    for (std::int64_t z = cells.begin; z < cells.end; ++z) add_slice(run, z, weights, slice, sums);
  });
  auto sums = sum_records(records, size);

  FieldFigures result;
  for (int m = 0; m < deck.grid.modes; ++m) {
    const double energy = sums[kFirstMode + m] * deck.units.energy();
    result.figures.emplace_back("field_energy_m" + std::to_string(m) + "_J", energy);
    result.energy += energy;
  }
  if (run.plan.pulses.empty()) return result;

  double peak = 0;
  for (std::size_t at = kPeak; at < records.size(); at += size) peak = std::max(peak, records[at]);
  const Pulse& strongest = *std::ranges::max_element(run.plan.pulses, {}, &Pulse::energy);
  // A twisted pulse has no field on the axis, and what lies in mode 0 cannot be told from a wake.
  double launched = 0;
  double above_mode_0 = 0;
  for (const Pulse& pulse : run.plan.pulses) {
    launched += pulse.energy;
    above_mode_0 += pulse.energy * pulse.share_beyond(1);
  }
  if (strongest.twisted_share() > 0.5) peak = NAN;
  if (above_mode_0 < 0.25 * launched) sums[kLaser] = NAN;
  const double centroid = static_cast<double>(run.window().begin) + sums[kLaserZ] / sums[kLaser];
  result.figures.insert(result.figures.end(),
                        {{"laser_a0", peak / (strongest.wavenumber * strongest.major_axis())},
                         {"laser_waist_um", std::sqrt(2 * sums[kLaserRSquared] / sums[kLaser]) *
                                                deck.units.length / si::kMicron},
                         {"laser_centroid_um", deck.units.z_to_si(centroid) / si::kMicron}});
  result.share_at_side = sums[kLaserAtSide] / sums[kLaser];
  result.share_at_ends = sums[kLaserAtEnds] / sums[kLaser];
  result.laser_energy = 2 * sums[kLaser];
  return result;
}

}  // namespace dualwake
