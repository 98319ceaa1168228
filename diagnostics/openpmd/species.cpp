#include <numeric>

#include "diagnostics/figures/beam_figures.hpp"
#include "diagnostics/openpmd/records.hpp"

namespace dualwake {
namespace {

struct RecordKind {
  std::vector<double> dimension;
  double weighting_power = 0;
  bool lags = false;
};

RecordKind record_kind(Measure measure) {
  if (measure == Measure::kEnergy) return {unit_dimension(2, 1, -2, 0), 1, true};
  const bool length = measure == Measure::kLength || measure == Measure::kPlaceInZ;
  return {unit_dimension(length ? 1 : 0, 0, measure == Measure::kTime ? 1 : 0, 0)};
}

std::vector<Attribute> output_attributes(const Deck& deck, int species) {
  auto attributes = attributes_of(deck.species[species], deck.grid.modes, Shown::kInSnapshots);
  std::erase_if(attributes, [](const Attribute& attribute) { return !attribute.storage.held; });
  return attributes;
}

/// Writes one column at a time, so that output needs little memory beside the particles.
class SpeciesWriter {
 public:
  SpeciesWriter(const Snapshot& snapshot, int species, const std::vector<std::uint64_t>& counts,
                h5::Node group)
      : snapshot_(snapshot),
        species_(species),
        total_(std::accumulate(counts.begin(), counts.end(), hsize_t{0})),
        first_(std::accumulate(counts.begin(), counts.begin() + snapshot.communicator.rank(),
                               hsize_t{0})),
        group_(std::move(group)) {}

  void write() const {
    const Units& units = snapshot_.deck.units;
    const Species& species = snapshot_.deck.species[species_];
    const double mass = species.mass * si::kElectronMass;
    const RecordKind length = record_kind(Measure::kLength);
    const RecordKind number = record_kind(Measure::kNumber);

    write_spectrum();
    const h5::Node position = record("position", length);
    const h5::Node offset = record("positionOffset", length);
    const h5::Node momentum = record("momentum", {unit_dimension(1, 1, -1, 0), 1, true});
    for (int c = 0; c < 3; ++c) {
      const std::string axis(1, "xyz"[c]);
      column(position, axis, 1, [&](const ParticleView& p) { return in_metres(c, p.position[c]); });
      constant(offset, axis, 0);
      column(momentum, axis, mass * si::kLightSpeed,
             [&](const ParticleView& p) { return p.momentum[c]; });
    }
    describe(constant(group_, "mass", mass), {unit_dimension(0, 1, 0, 0), 1});
    describe(species.ionizes()
                 ? column(group_, "charge", 1,
                          [](const ParticleView& p) { return p.charge * si::kElementaryCharge; })
                 : constant(group_, "charge", species.charge * si::kElementaryCharge),
             {unit_dimension(0, 0, 1, 1), 1});
    describe(column(group_, "weighting", 1,
                    [&](const ParticleView& p) { return p.weight * units.weight(); }),
             {number.dimension, 1}, 1);
    describe(column(group_, "id", 1, [](const ParticleView& p) { return p.id; }), number);
    for (const Attribute& attribute : output_attributes(snapshot_.deck, species_)) {
      const double unit =
          attribute.measure == Measure::kEnergy ? mass * square(si::kLightSpeed) : 1;
      const h5::Node dataset = column(group_, attribute.name, unit, [&](const ParticleView& p) {
        return in_file_units(p.wide(attribute.column), attribute.measure, units);
      });
      describe(dataset, record_kind(attribute.measure));
      if (is_higher_work(attribute.name)) dataset.set("comment", kHigherWorksRemark);
    }
    if (!species.work) return;
    describe(column(group_, "level_birth", 1,
                    [](const ParticleView& p) { return 1.0 * birth_level(p.id); }),
             number);
  }

 private:
  /// As attributes, since openPMD takes any dataset here for a record of the particles.
  void write_spectrum() const {
    group_.set("minEnergy", snapshot_.deck.output.min_energy * si::kElectronRestEnergy);
    const auto spectrum = snapshot_.spectrum(species_);
    if (!spectrum) return;
    std::vector<double> edges{0};
    std::vector<double> charges;
    for (int bin = 0; bin < std::max(spectrum->bins(), 1); ++bin) {
      edges.push_back(Spectrum::edge(bin + 1) * si::kElectronRestEnergy);
      charges.push_back(
          bin < spectrum->bins() ? spectrum->charge(bin) * snapshot_.deck.units.charge() : 0);
    }
    group_.set("spectrumEdges", edges);
    group_.set("spectrumCharge", charges);
  }

  [[nodiscard]] double in_metres(int axis, double value) const {
    return axis == 2 ? snapshot_.deck.units.z_to_si(value) : value * snapshot_.deck.units.length;
  }

  void describe(const h5::Node& node, const RecordKind& kind,
                std::uint32_t macro_weighted = 0) const {
    node.set("unitDimension", kind.dimension);
    node.set("timeOffset", (kind.lags ? 0 - snapshot_.state.lag() : 0) * snapshot_.plan.dt *
                               snapshot_.deck.units.time());
    node.set("macroWeighted", macro_weighted);
    node.set("weightingPower", kind.weighting_power);
  }

  [[nodiscard]] h5::Node record(const std::string& name, const RecordKind& kind) const {
    h5::Node node = group_.create_group(name);
    describe(node, kind);
    return node;
  }

  h5::Node constant(const h5::Node& parent, const std::string& name, double value) const {
    h5::Node node = parent.create_group(name);
    node.set("value", value);
    node.set("shape", std::vector<std::uint64_t>{total_});
    node.set("unitSI", 1.0);
    return node;
  }

  template <class ValueOf>
  h5::Node column(const h5::Node& parent, const std::string& name, double unit,
                  const ValueOf& value_of) const {
    using T = std::invoke_result_t<ValueOf, ParticleView>;
    std::vector<T> values;
    snapshot_.state.visit_particles(
        species_, snapshot_.state.columns(),
        snapshot_.above(species_, snapshot_.deck.output.min_energy),
        [&](const ParticleView& particle) { values.push_back(value_of(particle)); });
    h5::Node dataset = parent.create_dataset<T>(name, {total_});
    dataset.set("unitSI", unit);
    dataset.write(values.data(), {first_}, {values.size()});
    return dataset;
  }

  const Snapshot& snapshot_;
  int species_;
  hsize_t total_, first_;
  h5::Node group_;
};

}  // namespace

double particle_bytes(const Deck& deck, int species) {
  // Position, momentum, charge, weighting, id and level_birth.
  return 8.0 * static_cast<double>(10 + output_attributes(deck, species).size());
}

std::vector<std::uint64_t> count_particles(const Snapshot& snapshot, int species) {
  std::uint64_t count = 0;
  snapshot.state.visit_particles(species, snapshot.state.columns(),
                                 snapshot.above(species, snapshot.deck.output.min_energy),
                                 [&](const ParticleView&) { ++count; });
  return snapshot.communicator.all_gather(std::vector{count});
}

void write_species(const Snapshot& snapshot, int species, const std::vector<std::uint64_t>& counts,
                   const h5::Node& particles) {
  SpeciesWriter(snapshot, species, counts,
                particles.create_group(stored_name(snapshot.deck.species[species].name)))
      .write();
}

}  // namespace dualwake
