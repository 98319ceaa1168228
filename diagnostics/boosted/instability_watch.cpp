#include "diagnostics/boosted/instability_watch.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "planning/frame/frame_choice.hpp"

namespace dualwake {
namespace {

constexpr int kWatchEvery = 32;

/// The least wake that the waves are compared with, over the wave-breaking field. Without a driver
/// it is a typical one, since a warm plasma's noise would be all that there is.
double weakest_wake(const Deck& deck) {
  const auto drives = [](const Species& species) { return species.is_beam() && !species.test; };
  return deck.lasers.empty() && std::ranges::none_of(deck.species, drives) ? 0.1 : 0.01;
}

/// A sheath and the particles' noise alone reach 6% on fine rows. So a low share counts only where
/// linear theory leaves room for the instability.
double tolerance(const Boosted& boosted) {
  return boosted.cherenkov_exponent > kSafeExponent ? 0.03 : 0.12;
}

/// The mean squares of E_z and of its short waves, over the rings of the box.
void measure_column(const RunView& run, std::int64_t column, std::span<double> means) {
  const Layout& layout = run.plan.layout;
  const Harmonics harmonics(layout.grid().modes);
  const Range cells = layout.cells(column).overlap(run.window());
  const double lab_time = run.lab_time_at(static_cast<double>(cells.begin));
  if (cells.size() == 0 || lab_time > run.lab_plan.time(run.lab_plan.steps)) return;
  const std::size_t stride = layout.stride();
  const double box = layout.radial().area_between(0, layout.grid().nr) * kColumnWidth;
  std::vector<double> areas(layout.grid().nr);
  for (int j = 0; j < layout.grid().nr; ++j) areas[j] = layout.radial().ring_area(j + 0.5) / box;
  std::vector<double> values((cells.size() + 4) * stride);
  std::vector<double> sharp(stride);
  for (int harmonic = 0; harmonic < harmonics.count(); ++harmonic) {
    for (int i = 0; i < cells.size() + 4; ++i) {
      run.simulation.read_slice(VectorField::kElectric, harmonics.at(kZ, harmonic),
                                cells.begin + i - 2, std::span(values).subspan(i * stride, stride));
    }
    for (int i = 0; i < cells.size(); ++i) {
      const double* at = &values[i * stride];
      // Differences that keep all of a wave of four cells, each way.
      for (std::size_t j = 0; j < stride; ++j) {
        sharp[j] = (at[j] + at[j + 4 * stride] - 4 * (at[j + stride] + at[j + 3 * stride]) +
                    6 * at[j + 2 * stride]) /
                   4;
      }
      for (int j = 0; j < layout.grid().nr; ++j) {
        const std::size_t lane = kGhostRows + j;
        const double area = areas[j] * (harmonic == 0 ? 1 : 0.5);
        means[0] += area * square(at[lane + 2 * stride]);
        means[1] += area * square(sharp[lane] - (sharp[lane - 1] + sharp[lane + 1]) / 2);
      }
    }
  }
}

}  // namespace

void InstabilityWatch::check(const RunView& run, Warnings& warnings) {
  if (run.step() % kWatchEvery != 0 || run.plan.electron_density <= 0) return;
  const auto columns = by_column(
      run.simulation.columns(), run.communicator, 2,
      [&](std::int64_t column, std::span<double> means) { measure_column(run, column, means); });
  strongest_ = std::max(strongest_, sum_records(columns, 2, 0)[0]);
  const double wake =
      std::max(strongest_, square(weakest_wake(run.deck)) * run.plan.electron_density);
  const double share = std::sqrt(sum_records(columns, 2, 1)[1] / wake);
  const double limit = tolerance(*run.lab_plan.boosted);
  const bool known = worst_share_ > limit;
  worst_share_ = std::max(worst_share_, share);
  if (known || share <= limit) return;
  const double gamma = run.deck.frame.gamma();
  const double safe = safe_gamma(run.lab_deck, run.lab_plan);
  warnings.raise(
      "the numerical Cherenkov instability has grown",
      fmt::format(": at step {} of the frame, its waves are {:.2g}% of the wake, and the limit is "
                  "{:g}%. The result may be wrong; use frame.gamma = {:.3g}{}, or more cells along "
                  "z. If they are a warm plasma's noise, use more particles",
                  run.step(), 100 * share, 100 * limit,
                  safe < gamma ? safe : std::max(1.0, 0.7 * gamma),
                  run.deck.numerics.shape < 3 ? ", numerics.shape = 3" : ""));
}

Bytes InstabilityWatch::save() const {
  Bytes bytes;
  append(bytes, std::array{strongest_, worst_share_});
  return bytes;
}

void InstabilityWatch::restore(const Section& saved) {
  ByteReader reader(saved.bytes);
  for (double* value : {&strongest_, &worst_share_}) reader.read(value, 1);
}

}  // namespace dualwake
