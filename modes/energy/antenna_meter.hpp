#pragma once

#include <algorithm>
#include <vector>

#include "modes/energy/accounting.hpp"
#include "modes/fields/boosted_energy.hpp"
#include "modes/plan/boost.hpp"
#include "modes/state/state.hpp"

namespace dualwake {

/// Measures the laboratory's energy that a moving antenna gives in one step: what it adds to E,
/// times the laboratory's E in the middle of that step. Only the transverse part counts, since the
/// sheet has no current along z in the laboratory. It is made before the fields advance.
template <class Real>
class AntennaMeter {
 public:
  AntennaMeter(State<Real>& state, std::size_t laser)
      : state_(state),
        laser_(laser),
        cells_(sheet_cells()),
        e_(copy_of(state.fields.e, cells_)),
        b_(copy_of(state.fields.b_mean, cells_.widened(kCentredReach))) {}

  /// Has the antenna add to E. Returns the cells that it changed.
  Range drive() {
    undriven_ = copy_of(state_.fields.e, cells_);
    const Range changed = state_.moving_antennas[laser_].drive(state_.step, state_.fields);
    driven_ = copy_of(state_.fields.e, cells_);
    return changed;
  }

  /// Follows the advance of B. Column by column, so that it does not matter where ranks meet.
  void add_work(ExactSum& given) const {
    const Layout& layout = state_.plan.layout;
    // The mean over two steps sees cos^2 of half a step's phase of a wave's work.
    const double wavenumber = state_.plan.pulses[laser_].wavenumber;
    const double cosine_squared =
        1 - state_.plan.stencils.dispersion(wavenumber) * square(state_.plan.dt / 2);
    if (cells_.size() == 0) return;
    const Range columns{layout.column_at(cells_.begin), layout.column_at(cells_.end - 1) + 1};
    const int harmonics = state_.fields.harmonics.transverse();
    given += sum_of_tasks(columns.size() * harmonics, [&](int i, EnergyAccount& account) {
      const Range cells = layout.cells(columns.begin + i / harmonics).overlap(cells_);
      account[kFromAntennas] +=
          state_.deck.frame.gamma() * work_in(cells, i % harmonics) / cosine_squared;
    })[kFromAntennas];
  }

 private:
  /// This rank's part of the cells in which the sheet is felt.
  [[nodiscard]] Range sheet_cells() const {
    const Frame& frame = state_.deck.frame;
    const double lab_z = antenna_place(state_.deck.lasers[laser_], frame);
    const auto middle = static_cast<std::int64_t>(
        std::floor(frame.z_at_lab_place(lab_z, state_.plan.time(state_.step))));
    return Range{middle, middle + 1}.widened(kAntennaReach).overlap(state_.domain.cells());
  }

  /// [transverse harmonic][cell][row]
  [[nodiscard]] UnsetVector<Real> copy_of(const Slab<Real>& slab, Range cells) const {
    if (cells_.size() == 0) return {};
    const int harmonics = state_.fields.harmonics.transverse();
    const std::size_t size = std::size_t{1} * cells.size() * slab.stride();
    UnsetVector<Real> values(harmonics * size);
    for (int index = 0; index < harmonics; ++index)  // too little to share among threads
      std::copy_n(slab.slice(index, cells.begin), size, &values[index * size]);
    return values;
  }

  [[nodiscard]] double work_in(Range cells, int index) const {
    const Fields<Real>& fields = state_.fields;
    const Layout& layout = state_.plan.layout;
    const AuditedBox box(layout, static_cast<double>(state_.step) + 0.5);
    const std::ptrdiff_t stride = layout.stride();
    const auto rows_in = [&](const UnsetVector<Real>& copy, Range all, int at, std::int64_t z) {
      return copy.data() + (std::ptrdiff_t{at} * all.size() + z - all.begin) * stride + kGhostRows;
    };
    const int rows = layout.grid().nr + 1;
    std::vector<double> by_row(rows);
    for (std::int64_t z = cells.begin; z < cells.end; ++z) {
      const Real* undriven = rows_in(undriven_, cells_, index, z);
      const Real* driven = rows_in(driven_, cells_, index, z);
      if (std::equal(driven, driven + rows, undriven)) continue;
      const double half = box.weight(static_cast<double>(z) + 0.5) / 2;
      const Real* e_before = rows_in(e_, cells_, index, z);
      const Real* e = fields.e.rows(index, z);
      const auto [partner, sign] = BoostedEnergy<Real>::crossed(fields.harmonics, index);
      const double of_b = sign * state_.deck.frame.beta();
      const Real* b_before = rows_in(b_, cells_.widened(kCentredReach), partner, z);
      const Real* b = fields.b_mean.rows(partner, z);
      for (int j = 0; j < rows; ++j) {
        const double both_b = BoostedEnergy<Real>::midway(
            [&](int k) { return b_before[k * stride + j] + b[k * stride + j]; });
        by_row[j] += half * (driven[j] - undriven[j]) * (e_before[j] + e[j] + of_b * both_b);
      }
    }
    if (std::ranges::count(by_row, 0.0) == rows) return 0;
    return FieldEnergy<Real>(fields, layout).over_rows(by_row, electric_stagger, index);
  }

  State<Real>& state_;
  std::size_t laser_;
  Range cells_;
  UnsetVector<Real> e_, b_;  ///< at the start of the step
  UnsetVector<Real> undriven_, driven_;
};

}  // namespace dualwake
