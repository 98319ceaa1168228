#include "diagnostics/histograms.hpp"

#include <fmt/format.h>

#include <cmath>

#include "diagnostics/files.hpp"
#include "diagnostics/openpmd/openpmd.hpp"
#include "modes/particles/particle.hpp"

namespace dualwake {
namespace {

double si_value(ParticleQuantity quantity, const ParticleView& particle, const RunView& run,
                const ParticleSchema& schema, double rest_energy) {
  using enum ParticleQuantity;
  const Units& units = run.deck.units;
  const auto& [x, y, z] = particle.position;
  const Vector3& u = particle.momentum;
  switch (quantity) {
    case kX:
      return x * units.length;
    case kY:
      return y * units.length;
    case kZ:
      return units.z_to_si(z);
    case kZeta:
      return units.z_to_si(z - run.plan.time(run.step()));
    case kR:
      return std::hypot(x, y) * units.length;
    case kUx:
      return u[0];
    case kUy:
      return u[1];
    case kUz:
      return u[2];
    case kEnergy:
      return kinetic_of(u) * rest_energy;
    case kThetaX:
      return std::atan2(u[0], u[2]);
    case kThetaY:
      return std::atan2(u[1], u[2]);
    case kWorkLwfa:
      return particle.wide(schema.work_by_mode) * rest_energy;
    case kWorkDla:
      return particle.wide(schema.work_by_mode + 1) * rest_energy;
    case kWorkZ:
      return particle.wide(schema.work_z) * rest_energy;
    case kWorkPerp:
      break;
  }
  return particle.wide(schema.work_perp) * rest_energy;
}

h5::Shape shape_of(const Histogram& histogram) {
  h5::Shape shape;
  for (const auto& axis : histogram.axes) shape.push_back(axis.bins);
  return shape;
}

/// Real particles in each bin, and last those outside all bins.
std::vector<double> fill(const RunView& run, const Histogram& histogram) {
  const Species& species = run.deck.species[histogram.species];
  const ParticleSchema schema(species, run.deck.grid.modes);
  std::vector<double> counts(h5::Node::volume(shape_of(histogram)) + 1);
  run.simulation.visit_particles(
      histogram.species, run.simulation.columns(),
      run.above(histogram.species, histogram.min_energy), [&](const ParticleView& particle) {
        std::size_t bin = 0;
        for (const auto& axis : histogram.axes) {
          const double value = si_value(axis.quantity, particle, run, schema,
                                        species.mass * si::kElectronRestEnergy);
          const double place = (value - axis.low) / (axis.high - axis.low) * axis.bins;
          if (!(place >= 0 && place < axis.bins)) {
            bin = counts.size() - 1;
            break;
          }
          bin = bin * axis.bins + static_cast<std::size_t>(place);
        }
        counts[bin] += particle.weight * run.deck.units.weight();
      });
  run.communicator.sum(counts);
  return counts;
}

std::filesystem::path histogram_name(std::int64_t step) {
  return fmt::format("histograms/data{:08}.h5", step);
}

void write_histograms(const RunView& run) {
  std::vector<std::pair<const Histogram*, std::vector<double>>> filled;
  double bytes = 0;
  for (const Histogram& histogram : run.deck.histograms) {
    if (!run.is_due(histogram.every)) continue;
    bytes += 8.0 * static_cast<double>(
                       filled.emplace_back(&histogram, fill(run, histogram)).second.size());
  }
  if (filled.empty() || !run.communicator.is_root()) return;
  write_hdf5(run.directory, histogram_name(run.step()), bytes, {}, [&](const h5::Node& file) {
    file.set("dualwakeFormat", kOutputFormat);
    file.set("time", run.seconds());
    for (const auto& [histogram, counts] : filled) {
      const h5::Node group = file.create_group(stored_name(histogram->name));
      group.set("species", run.deck.species[histogram->species].name);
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

}  // namespace

bool Histograms::is_due(const RunView& run) const {
  return std::ranges::any_of(run.deck.histograms,
                             [&](const Histogram& one) { return run.is_due(one.every); });
}

void Histograms::sample(const RunView& run, Warnings& /*warnings*/) {
  write_histograms(run);
}

void Histograms::sample_end(const RunView& run, Warnings& /*warnings*/) {
  // A restart may end on the very step of its checkpoint, where only some were due, or none.
  if (run.lacks(openpmd_name(run.step())) || run.lacks(histogram_name(run.step())))
    write_histograms(run);
}

}  // namespace dualwake
