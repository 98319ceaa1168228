#pragma once

#include <vector>

#include "core/io/hdf5.hpp"
#include "diagnostics/common/snapshot.hpp"

namespace dualwake {

/// Powers of length, mass, time and current.
inline std::vector<double> unit_dimension(double length, double mass, double time, double current) {
  return {length, mass, time, current, 0, 0, 0};
}

void write_meshes(const Snapshot& snapshot, const h5::Node& meshes);
double mesh_bytes(const Deck& deck);

/// At most, for one particle of a species.
double particle_bytes(const Deck& deck, int species);

/// The particles of an output species that are written.
struct WrittenCount {
  std::uint64_t total = 0, before_this_rank = 0;
  /// Of this rank's, those before each of its groups; and then all.
  std::vector<std::uint64_t> before_group;
};

/// Collective.
WrittenCount count_particles(const Snapshot& snapshot, int species);
void write_species(const Snapshot& snapshot, int species, const WrittenCount& count,
                   const h5::Node& particles);

}  // namespace dualwake
