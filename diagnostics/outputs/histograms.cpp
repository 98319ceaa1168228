#include "diagnostics/outputs/histograms.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/particles/observables.hpp"
#include "diagnostics/folder/writing.hpp"
#include "diagnostics/openpmd/openpmd.hpp"

namespace dualwake {
namespace {

h5::Shape shape_of(const Histogram& histogram) {
  h5::Shape shape;
  for (const auto& axis : histogram.axes) shape.push_back(axis.bins);
  return shape;
}

/// Real particles in each bin, and last those outside all bins.
std::vector<double> fill(const Snapshot& snapshot, const Histogram& histogram) {
  const Species& species = snapshot.deck.species[histogram.species];
  const auto known = observables(species, snapshot.deck.grid.modes);
  std::vector<Observable> binned;
  binned.reserve(histogram.axes.size());
  for (const auto& axis : histogram.axes)
    binned.push_back(*std::ranges::find(known, axis.name, &Observable::name));
  const double time = snapshot.plan.time(snapshot.step());
  const auto si_value = [&](const Observable& observable, const ParticleView& particle) {
    const double value = observable.value(particle, time);
    return observable.measure == Measure::kEnergy
               ? value * (species.mass * si::kElectronRestEnergy)
               : in_file_units(value, observable.measure, snapshot.deck.units);
  };
  const std::size_t outside = h5::Node::volume(shape_of(histogram));
  const auto bin_of = [&](const ParticleView& particle) {
    std::size_t bin = 0;
    for (std::size_t a = 0; a < binned.size(); ++a) {
      const HistogramAxis& axis = histogram.axes[a];
      const double value = si_value(binned[a], particle);
      const double place = (value - axis.low) / (axis.high - axis.low) * axis.bins;
      if (!(place >= 0 && place < axis.bins)) return outside;
      bin = bin * axis.bins + static_cast<std::size_t>(place);
    }
    return bin;
  };

  const ParticleFilter filter = snapshot.above(histogram.species, histogram.min_energy);
  const auto groups = snapshot.state.particle_groups(histogram.species, filter);
  // A lane needs enough particles to be worth bins of its own. The threads have no say in this,
  // so they do not change the rounding.
  constexpr std::size_t kMostLanes = 128;
  const std::size_t worth =
      groups.size() * ParticleGroup::kMost / (4 * std::max<std::size_t>(outside, 256));
  const auto lanes = static_cast<int>(std::clamp<std::size_t>(worth, 1, kMostLanes));
  std::vector<std::vector<double>> parts(lanes);
  for_each_in_lanes(std::ssize(groups), lanes, [&](int lane, int i) {
    parts[lane].resize(outside + 1);
    snapshot.state.visit_particles(groups[i], filter, [&](const ParticleView& particle) {
      parts[lane][bin_of(particle)] += particle.weight * snapshot.deck.units.weight();
    });
  });
  std::vector<double> counts = std::move(parts.front());
  counts.resize(outside + 1);
  for (int lane = 1; lane < lanes; ++lane) add_record(parts[lane], counts, {});
  snapshot.communicator.sum(counts);
  return counts;
}

std::filesystem::path histogram_name(std::int64_t step) {
  return fmt::format("histograms/data{:08}.h5", step);
}

}  // namespace

std::optional<SnapshotContents> Histograms::needs(const Deck& deck, const Plan& plan,
                                                  std::int64_t step) const {
  std::optional<SnapshotContents> contents;
  for (const Histogram& histogram : deck.histograms) {
    if (!is_output_step(plan, histogram.every, step)) continue;
    if (!contents) contents.emplace(deck);
    contents->add_particles(histogram.species, histogram.min_energy);
  }
  return contents;
}

bool Histograms::has_missed(const Snapshot& last) const {
  // If the step was not yet the last when it was written, only some were due.
  return last.lacks(openpmd_name(last.step())) || last.lacks(histogram_name(last.step()));
}

void Histograms::sample(const Snapshot& snapshot, Warnings& /*warnings*/) {
  std::vector<std::pair<const Histogram*, std::vector<double>>> filled;
  double bytes = 0;
  for (const Histogram& histogram : snapshot.deck.histograms) {
    if (!is_output_step(snapshot.plan, histogram.every, snapshot.step())) continue;
    bytes += 8.0 * static_cast<double>(
                       filled.emplace_back(&histogram, fill(snapshot, histogram)).second.size());
  }
  if (filled.empty() || !snapshot.communicator.is_root()) return;
  snapshot.files.write(histogram_name(snapshot.step()), bytes, {}, [&](const h5::Node& file) {
    file.set("dualwakeFormat", kOutputFormat);
    file.set("time", snapshot.seconds());
    for (const auto& [histogram, counts] : filled) {
      const h5::Node group = file.create_group(stored_name(histogram->name));
      group.set("species", snapshot.deck.species[histogram->species].name);
      group.set("minEnergy", histogram->min_energy * si::kElectronRestEnergy);
      group.set("outside", counts.back());
      group.add_dataset("count", shape_of(*histogram), counts);
      for (std::size_t a = 0; a < histogram->axes.size(); ++a) {
        const HistogramAxis& axis = histogram->axes[a];
        std::vector<double> edges(axis.bins + 1);
        for (int i = 0; i <= axis.bins; ++i)
          edges[i] = std::lerp(axis.low, axis.high, 1.0 * i / axis.bins);
        const h5::Node dataset =
            group.add_dataset(a == 0 ? "x_edges" : "y_edges", {edges.size()}, edges);
        dataset.set("quantity", axis.name);
        dataset.set("unit", axis.unit);
      }
    }
  });
}

}  // namespace dualwake
