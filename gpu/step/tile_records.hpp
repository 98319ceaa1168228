#pragma once

// Between the device's records and the host's tiles.

#include <numeric>

#include "core/grid/tile_particles.hpp"
#include "core/parallel/threads.hpp"
#include "gpu/step/device_species.hpp"
#include "modes/state/state.hpp"

namespace dualwake::gpu {

inline std::uint64_t id_of(const double* record) {
  return same_bits<std::uint64_t>(record[kRecordId]);
}

/// Sets all attributes of a particle.
template <class Real>
void read_record(const double* record, const ParticleSchema& schema, ParticleArray<Real>& particles,
                 int i) {
  const double* next = record + kRecordValues;
  for (int k = 0; k < schema.columns; ++k) particles.column(k)[i] = static_cast<Real>(*next++);
  for (int k = 0; k < schema.wide_columns; ++k) particles.wide(k)[i] = *next++;
}

template <class Real>
void write_record(const ParticleArray<Real>& particles, int i, const ParticleSchema& schema,
                  std::int64_t column, double* record) {
  record[kRecordId] = same_bits<double>(particles.ids()[i]);
  record[kRecordColumn] = static_cast<double>(column);
  double* next = record + kRecordValues;
  for (int k = 0; k < schema.columns; ++k) *next++ = particles.column(k)[i];
  for (int k = 0; k < schema.wide_columns; ++k) *next++ = particles.wide(k)[i];
}

/// The records that have gone into one tile, in the order of its new particles.
struct Arrivals {
  int tile;  ///< among the domain's
  std::span<const double* const> records;
};

/// Appends records to their tiles, by ascending id, so that nothing on the host depends on the
/// device's order. Then it calls then(arrivals) for each of those tiles, on all threads.
template <class Real>
void put_into_tiles(const Records& records, int species, const Box& box, State<Real>& state,
                    const std::function<void(const Arrivals&)>& then = {}) {
  const ParticleSchema& schema = state.domain.schema(species);
  std::vector<std::vector<const double*>> by_tile(records.empty() ? 0
                                                                  : state.domain.tiles().size());
  std::vector<int> tiles;
  for (std::size_t at = 0; at < records.size(); at += record_size(schema)) {
    const double* record = &records[at];
    const double* place = record + kRecordValues;
    const double r = physics::row_at(box.rows, std::sqrt(square(place[0]) + square(place[1])));
    const int tile = box.tile_of(static_cast<int>(record[kRecordColumn]) - box.first_column, r);
    if (by_tile[tile].empty()) tiles.push_back(tile);
    by_tile[tile].push_back(record);
  }
  std::ranges::sort(tiles);
  parallel_for(std::ssize(tiles), [&](int index) {
    std::vector<const double*>& own = by_tile[tiles[index]];
    std::ranges::sort(own, {}, id_of);
    ParticleArray<Real>& particles = state.domain.tiles()[tiles[index]].species[species];
    if (particles.empty()) particles.reserve(static_cast<int>(own.size()));
    for (const double* record : own)
      read_record(record, schema, particles, particles.add(id_of(record)));
    if (then) then({tiles[index], own});
  });
}

/// Leaves the tiles without any of a species, and frees their memory.
template <class Real>
void empty_tiles(int species, State<Real>& state) {
  for (Tile<Real>& tile : state.domain.tiles()) {
    tile.species[species].truncate(0);
    tile.species[species].trim();
  }
}

/// Moves all of a species from the tiles to the end of the device's arrays.
template <class Real>
void send_from_tiles(int species, const Box& box, State<Real>& state, DeviceSpecies<Real>& device) {
  const ParticleSchema& schema = state.domain.schema(species);
  const auto tiles = state.domain.tiles();
  std::int64_t total = 0;
  for (const Tile<Real>& tile : tiles) total += tile.species[species].size();
  if (total == 0) return;
  device.reserve(device.size() + total);

  std::vector<std::pair<int, std::size_t>> batch;  // tiles, and where their records start
  std::size_t count = 0;
  for (int tile = 0; total > 0; ++tile) {
    const int own = tiles[tile].species[species].size();
    if (own > 0) batch.emplace_back(tile, std::exchange(count, count + own));
    total -= own;
    if (count < kRecordsAtOnce && total > 0) continue;
    Records records(std::exchange(count, 0) * record_size(schema));
    parallel_for(std::ssize(batch), [&](int index) {
      const auto [from, first] = batch[index];
      const ParticleArray<Real>& particles = tiles[from].species[species];
      for (int i = 0; i < particles.size(); ++i) {
        write_record(particles, i, schema, box.first_column + from / box.tiles,
                     &records[(first + i) * record_size(schema)]);
      }
    });
    device.append(records);
    batch.clear();
  }
  empty_tiles(species, state);
}

}  // namespace dualwake::gpu
