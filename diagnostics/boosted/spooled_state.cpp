#include "diagnostics/boosted/spooled_state.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "core/particles/attributes.hpp"

namespace dualwake {
namespace {

bool is_single(const Deck& deck) {
  return deck.numerics.precision == Precision::kSingle;
}

/// The values in a particle's record before its wide columns.
constexpr std::size_t kRecordHead = 9;

template <class T>
void append_rows(Bytes& stream, double weight, const std::vector<double>& rows) {
  const std::size_t start = stream.size();
  stream.resize(start + rows.size() * sizeof(T));
  std::byte* out = stream.data() + start;
  for (const double row : rows) {
    const auto value = static_cast<T>(weight * row);
    std::memcpy(std::exchange(out, out + sizeof(T)), &value, sizeof(T));
  }
}

template <class T>
void add_rows(const std::byte* stored, std::vector<double>& rows) {
  for (double& row : rows) {
    T value = 0;
    std::memcpy(&value, std::exchange(stored, stored + sizeof(T)), sizeof(T));
    row += value;
  }
}

/// Sorts blocks, and merges them in pairs.
template <class T>
void sort_on_all_threads(std::vector<T>& values) {
  constexpr std::ptrdiff_t kBlock = 2048;
  const std::ptrdiff_t size = std::ssize(values);
  const auto at = [&](std::ptrdiff_t i) { return values.begin() + std::min(i, size); };
  parallel_for((size + kBlock - 1) / kBlock,
               [&](int i) { std::sort(at(i * kBlock), at((i + 1) * kBlock)); });
  for (std::ptrdiff_t width = 2 * kBlock; width < 2 * size; width *= 2) {
    parallel_for((size + width - 1) / width, [&](int i) {
      std::inplace_merge(at(i * width), at(i * width + width / 2), at((i + 1) * width));
    });
  }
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

MeshSlices SpooledState::mesh(int channel) {
  component_ = nullptr;
  const Spool::Key key{step_, channel};
  const auto stream = h5::make_buffer<std::byte>(spool_.size(key));
  spool_.read(key, stream.get());
  const bool single = is_single(deck_);
  const int nz = deck_.grid.nz;
  std::array<int, 2> place{};  // a piece's harmonic and cell
  const std::size_t size =
      sizeof(place) + deck_.grid.nr * (single ? sizeof(float) : sizeof(double));
  // The pieces of each harmonic and cell, as linked lists.
  std::vector<int> first(std::size_t{1} * Harmonics(deck_.grid.modes).count() * nz, -1);
  std::vector<int> next(spool_.size(key) / size);
  for (int piece = static_cast<int>(next.size()) - 1; piece >= 0; --piece) {
    std::memcpy(&place, stream.get() + piece * size, sizeof(place));
    next[piece] = std::exchange(first.at(place[0] * nz + place[1]), piece);
  }
  return [=, first = std::move(first), next = std::move(next), nr = deck_.grid.nr,
          back = plan_.layout.window(step_).begin](int harmonic, std::int64_t z) {
    std::vector<double> rows(nr);
    for (int piece = first[harmonic * nz + z - back]; piece >= 0; piece = next[piece])
      (single ? add_rows<float> : add_rows<double>)(stream.get() + piece * size + sizeof(place),
                                                    rows);
    return rows;
  };
}

void SpooledState::open_component(VectorField field, int component) {
  component_ = mesh(field_channel(field, component));
}

std::vector<double> SpooledState::centred_slice(VectorField /*field*/, int harmonic,
                                                std::int64_t z) const {
  return component_(Harmonics(deck_.grid.modes).harmonic_at(harmonic), z);
}

MeshSlices SpooledState::charge_density(std::optional<int> species) {
  return mesh(density_channel(species));
}

void SpooledState::load_particles(int species) {
  if (std::exchange(species_, species) == species) return;
  component_ = nullptr;
  particles_.reset();
  const Spool::Key key{step_, particle_channel(species)};
  const std::size_t values = spool_.size(key) / sizeof(double);
  record_size_ =
      kRecordHead + ParticleSchema(deck_.species[species], deck_.grid.modes).wide_columns;
  count_ = static_cast<int>(values / record_size_);
  const auto stream = h5::make_buffer<double>(values);
  spool_.read(key, reinterpret_cast<std::byte*>(stream.get()));
  // The order in the stream depends on the ranks.
  std::vector<std::pair<std::uint64_t, const double*>> by_id(count_);
  const auto groups = particle_groups(species, {});
  const auto for_each_index = [&](const auto& body) {
    parallel_for(std::ssize(groups), [&](int g) {
      for (int i = groups[g].first; i < groups[g].first + groups[g].count; ++i) body(i);
    });
  };
  for_each_index([&](int i) {
    const double* record = stream.get() + i * record_size_;
    by_id[i] = {std::bit_cast<std::uint64_t>(record[0]), record};
  });
  sort_on_all_threads(by_id);
  particles_ = h5::make_buffer<double>(values);
  for_each_index([&](int i) {
    std::copy_n(by_id[i].second, record_size_, particles_.get() + i * record_size_);
  });
}

std::vector<ParticleGroup> SpooledState::particle_groups(int species,
                                                         const ParticleFilter& /*filter*/) {
  load_particles(species);
  std::vector<ParticleGroup> groups;
  divide_into_groups({species, columns().begin, 0, 0, count_}, groups);
  return groups;
}

void SpooledState::visit_particles(const ParticleGroup& group, const ParticleFilter& filter,
                                   const std::function<void(const ParticleView&)>& visit) {
  for (int i = group.first; i < group.first + group.count; ++i) {
    const double* record = particles_.get() + i * record_size_;
    const ParticleView particle{.id = std::bit_cast<std::uint64_t>(record[0]),
                                .position = {record[1], record[2], record[3]},
                                .momentum = {record[4], record[5], record[6]},
                                .weight = record[7],
                                .charge = record[8],
                                .first_wide = record + kRecordHead,
                                .wide_stride = 1};
    if (kinetic_of(particle.momentum) >= filter.min_kinetic) visit(particle);
  }
}

}  // namespace dualwake
