#include "planning/forecast/memory.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/grid/tile.hpp"
#include "core/io/hdf5.hpp"
#include "core/parallel/threads.hpp"
#include "core/particles/passage.hpp"
#include "modes/plan/boost.hpp"
#include "planning/forecast/particle_bounds.hpp"

namespace dualwake {
namespace {

/// Tiles keep growing and trimming their arrays, which leaves holes in the heap. These are the
/// bytes that are taken for each one in use, as measured.
constexpr double kHeapOfLoaded = 1.7, kHeapOfFreed = 2.5;
/// A vector that grows holds its old values and twice their room for a moment.
constexpr double kGrowing = 3;
/// A checkpoint's records are packed, joined and sealed, each in a copy that grows.
constexpr double kRecordCopies = 5;
/// Arrays of one size that are made and freed in turn can take the room of so many.
constexpr double kUnreused = 10;
/// Of the spectrum of one species, at most.
constexpr double kSpectrumBytes = 1.2e4;
/// What each thread may hold of the particles that could get a track.
constexpr double kNewcomers = 32 * 1024, kNewcomerBytes = 250;
/// Of the ends of the spool's streams: for each, for all, and while they are being written.
constexpr double kTailBytes = 32768, kMostTails = 256, kQueuedTails = 64;

/// Adds up the causes of a run's memory.
class MemoryTally {
 public:
  MemoryTally(const Deck& deck, const Plan& plan)
      : deck_(deck),
        plan_(plan),
        layout_(computed_plan(plan).layout),
        bounds_(deck, plan),
        harmonics_(layout_.harmonics().count()),
        all_harmonics_(Harmonics(deck.grid.modes).count()),
        columns_(layout_.columns(0).size()),
        cells_(layout_.cells(layout_.columns(0)).size()),
        tiles_(columns_ * layout_.tiles_per_column()),
        threads_(thread_count()),
        real_bytes_(deck.numerics.real_bytes()) {}

  MemoryForecast total() {
    add_particles();
    add_fields();
    add_sources();
    add_records();
    add_snapshots();
    total_.rank_bytes += threads_ * (2e5 + 2.5e4 * harmonics_ * real_bytes_);
    // Each further thread has a heap of its own, with holes of its own.
    total_.rank_bytes += (threads_ - 1) * 3e6;
    total_.output_bytes += (threads_ - 1) * h5::Backlog::kBytesPerThread;
    if (threads_ > 1) total_.particle_bytes *= 1.2;
    return total_;
  }

 private:
  /// The largest of something over a run, given the step.
  template <class OfStep>
  static double largest(std::int64_t steps, const OfStep& of_step) {
    constexpr int kSamples = 128;
    double most = 0;
    for (int i = 0; i <= kSamples; ++i) most = std::max(most, of_step(steps * i / kSamples));
    return most;
  }

  /// A bunch may fill a single tile. That is copied when it grows, when a boosted frame watches it,
  /// and into a checkpoint; and each tile that it has crossed keeps the room of its outboxes.
  [[nodiscard]] double crowding(const Species& species) const {
    const double length = species.bunch ? std::max(species.bunch->sigma[2], 0.5) : 2;
    const double in_tile = std::min(1.0, kColumnWidth / (2.5 * length));
    double copies = 1 + 3.5 * in_tile + columns_ * std::min(1.0, 0.4 / length);
    if (deck_.checkpoint.is_set()) copies += kGrowing * in_tile;
    return copies + (plan_.boosted ? 2 * in_tile : 0);
  }

  /// What one step of a boosted frame records for the outputs. All of a beam can pass a row of the
  /// history in it, but plasma at rest ages by only about one of the laboratory's steps.
  [[nodiscard]] double passage_bytes(int s, double beam, double plasma) const {
    if (!plan_.boosted) return 0;
    const Output& output = deck_.output;
    const bool counted = output.min_energy == 0 && std::ranges::count(output.species, s) > 0;
    const double share =
        counted ? std::min(1.0, 1.2 / static_cast<double>(output.history_every)) : 0;
    const ParticleSchema schema(deck_.species[s], deck_.grid.modes);
    return (beam + share * plasma) *
           (sizeof(Passage) + 16.0 * (schema.wide_columns - schema.first_extra()));
  }

  void add_particles() {
    std::vector<double> sizes;
    for (const Species& species : deck_.species) sizes.push_back(stored_bytes(deck_, species));
    const std::int64_t steps = computed_plan(plan_).steps;
    total_.particles = largest(steps, [&](std::int64_t step) {
      const ParticleCounts counts = bounds_.in_box(step);
      double pushed = 0;
      for (std::size_t s = 0; s < sizes.size(); ++s)
        pushed += deck_.species[s].mobile ? counts[s].all() : 0;
      return pushed;
    });
    total_.particle_bytes = largest(steps, [&](std::int64_t step) {
      const ParticleCounts counts = bounds_.in_box(step);
      double bytes = 0;
      for (std::size_t s = 0; s < sizes.size(); ++s) {
        const Species& species = deck_.species[s];
        const auto [loaded, freed, trapped] = counts[s];
        bytes +=
            sizes[s] * (loaded * (kHeapOfLoaded + (species.is_beam() ? crowding(species) : 0)) +
                        (freed + trapped) * kHeapOfFreed);
        bytes += species.is_beam() ? passage_bytes(static_cast<int>(s), loaded, 0)
                                   : passage_bytes(static_cast<int>(s), trapped, loaded + freed);
      }
      return bytes;
    });
    for (std::size_t s = 0; s < sizes.size(); ++s) {
      // An array holds whole vectors; a file's particles are read, and stay in both decks.
      total_.particle_bytes += tiles_ * (sizeof(Tile<double>) + 2 * kMaxLanes * sizes[s]);
      total_.rank_bytes +=
          5.0 * sizeof(InitialParticle) * static_cast<double>(deck_.species[s].particles.size());
    }
  }

  void add_fields() {
    const double slice = harmonics_ * layout_.stride();
    // E, B, mean B and J, of which a moving window copies one at a time.
    const bool moves = deck_.grid.window_speed > 0;
    const double fields = real_bytes_ * slice * (moves ? 18 : 12) +
                          real_bytes_ * harmonics_ * 8 * kAbsorberRows * (moves ? 2 : 1);
    const double slack = moves ? 3 * kColumnWidth : 0;
    // A charge density, its tiles' buffers, and the same in all harmonics for a file.
    const double densities =
        deck_.species.empty() && !deck_.output.charge
            ? 0
            : 8 * (slice * (plan_.boosted ? 5.5 : 3.5) + all_harmonics_ * layout_.stride());
    total_.field_bytes = (fields * (moves ? 1.125 : 1) + densities) * cells_ +
                         (plan_.boosted ? 1.5 : 1.2) * fixed_charge_bytes(deck_, plan_);
    total_.rank_bytes += fields * (2 * kHalo + slack) + densities * 2 * kHalo;
    if (deck_.species.empty()) return;
    // The current of the columns that are being summed, and of each column's margins.
    const double column = 3 * real_bytes_ * slice * kColumnWidth;
    total_.field_bytes += columns_ * column / 4;
    total_.rank_bytes += (threads_ + 1) * 4 * column;
  }

  void add_sources() {
    const double rows = layout_.rows() + 1;
    double start = 0;
    for (std::size_t i = 0; i < deck_.lasers.size(); ++i) {
      const Laser& laser = deck_.lasers[i];
      const auto waves = static_cast<double>(plan_.pulses[i].k.size());
      total_.rank_bytes += 16 * waves * rows * 2 * harmonics_ * (plan_.boosted ? 2 : 1);
      if (!laser.antenna_z && !plan_.boosted)
        start = 8 * 2 * harmonics_ * layout_.stride() * (cells_ + 2 * kHalo);
      if (!laser.samples) continue;
      const double radii = laser.samples->nr + (plan_.boosted ? 800 : 0);
      total_.rank_bytes += 16 * static_cast<double>(laser.samples->harmonics.size() + 3) *
                           (2.0 * laser.samples->nt * laser.samples->nr + waves * radii);
    }
    // Every rank finds a bunch's field for the whole box, from some twenty arrays of waves.
    if (std::ranges::any_of(deck_.species, &Species::has_own_field)) {
      constexpr double kLongWaves = 200;
      const double waves =
          std::bit_ceil(static_cast<std::uint64_t>(1.75 * cells_) + 64) / 2.0 + kLongWaves;
      start =
          std::max(start, rows * (16 * 18 * waves + 8 * 10 * cells_) + 16 * kLongWaves * cells_);
    }
    // The heap has that room for the particles and the densities afterwards.
    total_.rank_bytes += std::max(start - 0.3 * total_.particle_bytes, 0.3 * start);
  }

  /// What the diagnostics keep from step to step.
  void add_records() {
    const auto steps = static_cast<double>(plan_.steps);
    const double outputs = outputs_under_way(plan_, deck_.output.every);
    const ParticleCounts ever = bounds_.between(0, INFINITY);
    double others = 0;
    for (std::size_t s = 0; s < ever.size(); ++s) {
      const Species& species = deck_.species[s];
      if (species.radiation) {
        const double sums = 8 * (700 + square(1.0 * species.radiation->angle_bins));
        others += sums * (plan_.boosted ? outputs + 3 : 1);
        total_.output_bytes += 2 * sums;
        // Threads have sums of their own, as far as there are particles for them.
        total_.rank_bytes +=
            std::min(threads_ * sums, sums + 96 * (ever[s].all() + 1024 * tiles_)) *
            (plan_.boosted ? outputs + 2 : 1);
      }
      if (!species.track) continue;
      auto tracks =
          static_cast<double>(std::max(species.track->count, std::ssize(species.track->ids)));
      if (species.track->ids.empty()) tracks = std::min(tracks, ever[s].all());
      const double values =
          6 +
          static_cast<double>(attributes_of(species, deck_.grid.modes, Shown::kOverTime).size());
      const double samples = steps / static_cast<double>(species.track->every) + 2;
      total_.track_bytes += 8 * (samples + tracks * (values * samples + 4));
      total_.output_bytes += 150 * tracks;
      total_.rank_bytes +=
          kNewcomerBytes * std::min(threads_ * std::min(32 * tracks, kNewcomers), ever[s].all());
    }
    const Interval rows{.steps = deck_.output.history_every};
    const double columns = history_columns(deck_);
    others += 8 * (columns + 4) * (steps / static_cast<double>(rows.steps) + 2);
    // On each rank: the exact sums of the rows, and the spectra, that are under way.
    const double under_way =
        outputs_under_way(plan_, rows) * 40 * columns +
        outputs * kSpectrumBytes * static_cast<double>(deck_.output.species.size());
    total_.rank_bytes += 1.5 * under_way;
    if (plan_.boosted) total_.output_bytes += kTailBytes * (kMostTails + kQueuedTails);
    total_.record_bytes = total_.track_bytes + others + under_way;
    total_.output_bytes += (kGrowing + 0.5) * total_.track_bytes + 1.5 * others +
                           (deck_.checkpoint.is_set() ? kRecordCopies * total_.record_bytes : 0);
  }

  /// Outputs hold one mesh, one histogram's worth or one species at a time.
  void add_snapshots() {
    const Output& output = deck_.output;
    double mesh = 0;
    if (output.electric || output.magnetic || output.current || output.charge ||
        !output.species_charge.empty()) {
      mesh = 8 * all_harmonics_ * output.r_max / (output.stride[1] * deck_.grid.dr) *
             deck_.grid.nz / output.stride[0];
      // A boosted snapshot's is summed from two samples of each cell, which checkpoints copy.
      // The heap may fail to reuse the room of the few before it.
      if (plan_.boosted) {
        mesh += all_harmonics_ * (deck_.grid.nz + 2 * kHalo) * layout_.stride() *
                (8 * kUnreused + 2 * real_bytes_ * (deck_.checkpoint.is_set() ? 1 + kGrowing : 1));
      }
    }
    double bins = 0;
    std::vector<double> cuts(deck_.species.size(), INFINITY);
    for (const int s : output.species) cuts[s] = output.min_energy;
    for (const Histogram& histogram : deck_.histograms) {
      double own = 1;
      for (const HistogramAxis& axis : histogram.axes) own *= axis.bins;
      bins += own;
      cuts[histogram.species] = std::min(cuts[histogram.species], histogram.min_energy);
    }
    double particles = 0;
    for (int s = 0; s < std::ssize(cuts); ++s) {
      if (deck_.species[s].radiation) cuts[s] = std::min(cuts[s], output.min_energy);
      if (std::isinf(cuts[s])) continue;
      const double count = largest(plan_.steps, [&](std::int64_t step) {
        return bounds_.above(bounds_.in_window(step), s, cuts[s]);
      });
      const double size = plan_.boosted ? 3 * (stored_bytes(deck_, deck_.species[s]) + 50) : 0;
      particles = std::max(particles, count * (8 * kGrowing + size));
    }
    total_.rank_bytes += 2 * 8 * bins;
    (plan_.boosted ? total_.output_bytes : total_.field_bytes) += std::max(mesh, particles);
  }

  const Deck& deck_;
  const Plan& plan_;
  const Layout& layout_;
  ParticleBounds bounds_;
  double harmonics_, all_harmonics_, columns_, cells_, tiles_, threads_, real_bytes_;
  MemoryForecast total_;
};

}  // namespace

MemoryForecast forecast_memory(const Deck& deck, const Plan& plan) {
  return MemoryTally(deck, plan).total();
}

}  // namespace dualwake
