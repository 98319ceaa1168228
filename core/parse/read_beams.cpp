// Species that are given particle by particle, or as a bunch.

#include <cmath>

#include "core/input/openpmd_bunch.hpp"
#include "core/parse/sections.hpp"
#include "core/parse/series_file.hpp"

namespace dualwake {
namespace {

using enum Dimension;

/// A value for both transverse planes, or a list of two.
std::array<double, 2> read_pair(const Value& value, Dimension dimension, Bounds bounds,
                                const Deck& deck) {
  const auto items = value.is_list() ? value.items(2) : std::vector{value, value};
  return {items[0].quantity(dimension, bounds) / deck.units.length,
          items[1].quantity(dimension, bounds) / deck.units.length};
}

Bunch read_gaussian(Table& table, const Deck& deck, const Species& species) {
  Bunch bunch;
  const Value charge = table.required("charge");
  if (species.charge == 0) charge.fault("a bunch needs charged particles");
  bunch.weight = std::abs(charge.quantity(kCharge, {-1, 1}) / species.charge) / deck.units.charge();
  bunch.count = table.value_or("count", 20000).integer(1, 100'000'000);
  const double kinetic =
      read_particle_energy(table.required("energy"), {0, 1e-4, true}) / species.mass;
  bunch.gamma = 1 + kinetic;
  bunch.gamma_spread = kinetic * table.value_or("energy_spread", 0).number({0, 0.3});
  const auto sigma = read_pair(table.required("sigma_r"), kLength, kPositive, deck);
  bunch.sigma = {sigma[0], sigma[1], read_span(table.required("sigma_z"), deck, kPositive)};
  bunch.emittance = read_pair(table.value_or("emittance", 0), kEmittance, kNotNegative, deck);
  bunch.center = {read_length(table.value_or("x", 0), deck),
                  read_length(table.value_or("y", 0), deck), read_z(table.required("z"), deck)};
  const auto focus = table.find("focus");
  bunch.focus = focus ? read_z(*focus, deck) : bunch.center[2];
  return bunch;
}

void read_bunch_file(Table& table, const Deck& deck, Species& species) {
  const auto name = table.find("species");
  const auto z = table.find("z");
  const double min_energy = read_particle_energy(table.value_or("min_energy", 0)) / species.mass;
  auto& particles = species.particles;
  const SeriesFile file(table);
  file.read([&](const auto& path) {
    BunchFile bunch =
        read_particles(file.source(path, name ? name->text() : ""), species, min_energy);
    file.report(bunch.findings);
    particles = std::move(bunch.particles);
  });
  for (auto& [position, u, weight] : particles) {
    position = {position[0] / deck.units.length, position[1] / deck.units.length,
                deck.units.z_from_si(position[2])};
    weight /= deck.units.weight();
  }
  if (!z) return;
  double total = 0;
  double moment = 0;
  for (const auto& particle : particles) {
    total += particle.weight;
    moment += particle.weight * particle.position[2];
  }
  const double shift = read_z(*z, deck) - moment / total;
  for (auto& particle : particles) particle.position[2] += shift;
}

}  // namespace

void read_bunch(Table& table, const Deck& deck, Species& species) {
  if (table.has("file")) {
    read_bunch_file(table, deck, species);
  } else {
    species.bunch = read_gaussian(table, deck, species);
  }
}

void read_particle_list(const Value& list, const Deck& deck, Species& species) {
  for (const Value& item : list.items()) {
    item.table([&](Table& table) {
      InitialParticle particle;
      particle.position = {read_length(table.value_or("x", 0), deck),
                           read_length(table.value_or("y", 0), deck),
                           read_z(table.required("z"), deck)};
      particle.momentum = {table.value_or("ux", 0).number(kMomentumBounds),
                           table.value_or("uy", 0).number(kMomentumBounds),
                           table.value_or("uz", 0).number(kMomentumBounds)};
      particle.weight = table.value_or("weight", 1).number({0, 1e20}) / deck.units.weight();
      if (!species.mobile && particle.momentum != Vector3{}) {
        table.fault("a momentum needs mobile = true");
      }
      species.particles.push_back(particle);
    });
  }
}

}  // namespace dualwake
