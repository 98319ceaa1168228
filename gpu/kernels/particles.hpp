#pragma once

// A species' particles as kernels see them, and the kernels that list, copy and reorder them.
// Their order in memory means nothing, and no result depends on it.

#include "core/particles/attributes.hpp"
#include "core/support/random.hpp"
#include "gpu/kernels/box.hpp"

namespace dualwake::gpu {

/// The column of a particle that has been taken away. Like those of the columns that the window has
/// left behind, it keeps its place in memory until the next sorting.
inline constexpr int kGone = -(1 << 30);

/// A structure of arrays, with the attributes of a ParticleArray and each particle's column.
template <class Real>
struct Particles {
  [[nodiscard]] DUALWAKE_DEVICE Real& value(int attribute, int i) const {
    return values[attribute * capacity + i];
  }
  [[nodiscard]] DUALWAKE_DEVICE double& wide(int attribute, int i) const {
    return wides[attribute * capacity + i];
  }
  /// As the grid sees it.
  [[nodiscard]] DUALWAKE_DEVICE std::array<Real, 3> position(int i) const {
    return {value(0, i), value(1, i), value(2, i)};
  }
  [[nodiscard]] DUALWAKE_DEVICE double precise_z(int i) const {
    return schema.precise ? wide(ParticleSchema::kZ, i) : value(ParticleSchema::kZ, i);
  }
  /// `rest_uz` is that of an immobile species.
  [[nodiscard]] DUALWAKE_DEVICE Vector3 momentum(int i, double rest_uz = 0) const {
    constexpr int kU = ParticleSchema::kWideMomentum;
    if (schema.precise) return {wide(kU, i), wide(kU + 1, i), wide(kU + 2, i)};
    if (schema.momentum < 0) return {0, 0, rest_uz};
    return {value(schema.momentum, i), value(schema.momentum + 1, i),
            value(schema.momentum + 2, i)};
  }
  [[nodiscard]] DUALWAKE_DEVICE Real weight(int i) const {
    return value(ParticleSchema::kWeight, i);
  }
  [[nodiscard]] DUALWAKE_DEVICE double charge(int i) const {
    return schema.level >= 0 ? value(schema.level, i) : fixed_charge;
  }

  ParticleSchema schema;
  double fixed_charge = 0;
  std::int64_t capacity = 0;
  Pointer<Real> values;
  Pointer<double> wides;
  Pointer<std::uint64_t> ids;
  Pointer<int> columns;
};

/// A particle on its way to or from the host is a record of doubles: these, then its ordinary
/// attributes, then its wide ones. The id keeps its bits.
enum RecordEntry { kRecordId, kRecordColumn, kRecordNote, kRecordValues = kRecordNote + 3 };

constexpr int record_size(const ParticleSchema& schema) {
  return kRecordValues + schema.columns + schema.wide_columns;
}

/// Particles that a kernel wants the host to see, each with a note of three numbers if it has any.
template <class Real>
struct List {
  /// Returns its place.
  DUALWAKE_DEVICE int add(int particle) const {
    const int place = count_one(count[0]);
    particles[place] = particle;
    return place;
  }
  DUALWAKE_DEVICE void add(int particle, const std::array<Real, 3>& note) const {
    const std::int64_t place = add(particle);
    for (int c = 0; c < 3; ++c) notes[3 * place + c] = note[c];
  }

  Pointer<int> count, particles;
  Pointer<Real> notes;
};

template <class Real>
struct PackRecords {
  DUALWAKE_DEVICE void operator()(int place) const {
    const ParticleSchema& schema = particles.schema;
    const int i = list.particles[place];
    const Pointer<double> record = records + std::int64_t{place} * record_size(schema);
    record[kRecordId] = same_bits<double>(particles.ids[i]);
    record[kRecordColumn] = particles.columns[i];
    for (int c = 0; c < 3; ++c)
      record[kRecordNote + c] = list.notes ? list.notes[std::int64_t{3} * place + c] : 0;
    for (int k = 0; k < schema.columns; ++k) record[kRecordValues + k] = particles.value(k, i);
    for (int k = 0; k < schema.wide_columns; ++k)
      record[kRecordValues + schema.columns + k] = particles.wide(k, i);
    if (removes) particles.columns[i] = kGone;
  }

  Particles<Real> particles;
  List<Real> list;
  Pointer<double> records;
  bool removes;
};

template <class Real>
struct UnpackRecords {
  DUALWAKE_DEVICE void operator()(int place) const {
    const ParticleSchema& schema = particles.schema;
    const int i = first + place;
    const Pointer<double> record = records + std::int64_t{place} * record_size(schema);
    particles.ids[i] = same_bits<std::uint64_t>(record[kRecordId]);
    particles.columns[i] = static_cast<int>(record[kRecordColumn]);
    for (int k = 0; k < schema.columns; ++k)
      particles.value(k, i) = static_cast<Real>(record[kRecordValues + k]);
    for (int k = 0; k < schema.wide_columns; ++k)
      particles.wide(k, i) = record[kRecordValues + schema.columns + k];
  }

  Particles<Real> particles;
  Pointer<double> records;
  int first;
};

/// How many of some ascending values are at most `bound`.
template <class T>
DUALWAKE_DEVICE int count_up_to(Pointer<T> values, int count, T bound) {
  int low = 0;
  while (low < count) {
    const int middle = (low + count) / 2;
    values[middle] <= bound ? low = middle + 1 : count = middle;
  }
  return low;
}

/// A TrackedIds. By default it takes all that are energetic.
struct IdFilter {
  [[nodiscard]] DUALWAKE_DEVICE bool takes(std::uint64_t id, bool energetic) const {
    if (!is_set) return energetic;
    const std::uint64_t rank = sample_rank(id);
    if (energetic && rank < newcomers_below) return true;
    const int place = count_up_to(followed, count, rank);
    return place > 0 && followed[place - 1] == rank;
  }

  bool is_set = false;
  std::uint64_t newcomers_below = 0;
  Pointer<std::uint64_t> followed;
  int count = 0;
};

/// Lists the particles that an output may want, with their ids as the keys of a sorting.
template <class Real>
struct SelectParticles {
  DUALWAKE_DEVICE void operator()(int i) const {
    const int column = particles.columns[i] - box.first_column;
    if (column < 0) return;
    const Real z = particles.value(ParticleSchema::kZ, i);
    if (cells && cells[Box::cell_of(box.column(column), z)] == 0) return;
    const Vector3 u = particles.momentum(i);
    if (!ids.takes(particles.ids[i], !(physics::dot(u, u) < least_u_squared))) return;
    keys[list.add(i)] = particles.ids[i];
  }

  Box box;
  Particles<Real> particles;
  Pointer<char> cells;  ///< null for all
  double least_u_squared;
  IdFilter ids;
  List<Real> list;
  Pointer<std::uint64_t> keys;
};

/// Lists all particles that are still there, with their cells as the keys.
template <class Real>
struct ListByCell {
  DUALWAKE_DEVICE void operator()(int i) const {
    const int column = particles.columns[i] - box.first_column;
    if (column < 0) return;
    const Place<Real> place(box, particles.position(i));
    const std::uint64_t cell = Box::cell_of(box.column(column), place.z);
    keys[list.add(i)] = cell * box.nr + box.row_of(place.polar.r);
  }

  Box box;
  Particles<Real> particles;
  List<Real> list;
  Pointer<std::uint64_t> keys;
};

/// Copies one attribute in a new order.
template <class T>
struct Reorder {
  DUALWAKE_DEVICE void operator()(int i) const { to[i] = from[order[i]]; }

  Pointer<int> order;
  Pointer<T> from, to;
};

}  // namespace dualwake::gpu
