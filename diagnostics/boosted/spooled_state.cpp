#include "diagnostics/boosted/spooled_state.hpp"

#include <algorithm>

#include "core/particles/attributes.hpp"

namespace dualwake {
namespace {

bool is_single(const Deck& deck) {
  return deck.numerics.precision == Precision::kSingle;
}

template <class T>
void append_rows(Bytes& stream, double weight, const std::vector<double>& rows) {
  std::vector<T> values(rows.size());
  for (std::size_t j = 0; j < rows.size(); ++j) values[j] = static_cast<T>(weight * rows[j]);
  append(stream, values.data(), values.size());
}

template <class T>
void add_rows(ByteReader& reader, int count, double* rows) {
  std::vector<T> values(count);
  reader.read(values.data(), values.size());
  for (int j = 0; j < count; ++j) rows[j] += values[j];
}

}  // namespace

void append_mesh_piece(Bytes& stream, const Deck& deck, int harmonic, int cell, double weight,
                       const std::vector<double>& rows) {
  if (std::ranges::all_of(rows, [](double value) { return value == 0; })) return;
  append(stream, std::array{harmonic, cell});
  (is_single(deck) ? append_rows<float> : append_rows<double>)(stream, weight, rows);
}

void append_particle(Bytes& stream, const ParticleView& particle, int wide_columns) {
  append(stream, particle.id);
  append(stream, std::array{particle.position, particle.momentum});
  append(stream, std::array{particle.weight, particle.charge});
  append(stream, particle.first_wide, wide_columns);
}

Slab<double> SpooledState::mesh(int channel) const {
  const Range window = plan_.layout.window(step_);
  Slab<double> slab(Harmonics(deck_.grid.modes).count(), plan_.layout.stride(), window);
  const Bytes stream = spool_.read({step_, channel});
  for (ByteReader reader(stream); !reader.done();) {
    const auto [harmonic, cell] = reader.read<std::array<int, 2>>();
    (is_single(deck_)
         ? add_rows<float>
         : add_rows<double>)(reader, deck_.grid.nr, slab.rows(harmonic, window.begin + cell));
  }
  return slab;
}

void SpooledState::open_component(VectorField field, int component) {
  component_.reset();
  component_ = mesh(field_channel(field, component));
}

std::vector<double> SpooledState::centred_slice(VectorField /*field*/, int harmonic,
                                                std::int64_t z) const {
  if (!component_) return {};
  const double* rows = component_->rows(Harmonics(deck_.grid.modes).harmonic_at(harmonic), z);
  return {rows, rows + deck_.grid.nr};
}

Slab<double> SpooledState::charge_density(std::optional<int> species) {
  component_.reset();
  return mesh(density_channel(species));
}

void SpooledState::load_particles(int species) {
  if (std::exchange(species_, species) == species) return;
  component_.reset();
  const auto wide = static_cast<std::size_t>(
      ParticleSchema(deck_.species[species], deck_.grid.modes).wide_columns);
  const Bytes stream = spool_.read({step_, particle_channel(species)});
  particles_.assign(stream.size() / ((9 + wide) * sizeof(double)), {});
  wide_.resize(particles_.size() * wide);
  ByteReader reader(stream);
  double* next = wide_.data();
  for (ParticleView& particle : particles_) {
    reader.read(&particle.id, 1);
    for (Vector3* vector : {&particle.position, &particle.momentum}) reader.read(vector, 1);
    for (double* value : {&particle.weight, &particle.charge}) reader.read(value, 1);
    reader.read(next, wide);
    particle.first_wide = std::exchange(next, next + wide);
    particle.wide_stride = 1;
  }
  std::ranges::sort(particles_, {}, &ParticleView::id);
}

void SpooledState::visit_particles(int species, Range wanted, const ParticleFilter& filter,
                                   const std::function<void(const ParticleView&)>& visit) {
  if (!wanted.contains(columns().begin)) return;
  load_particles(species);
  for (const ParticleView& particle : particles_) {
    if (kinetic_of(particle.momentum) >= filter.min_kinetic) visit(particle);
  }
}

}  // namespace dualwake
