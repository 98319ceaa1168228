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
/// How many particles of an output species each rank writes.
std::vector<std::uint64_t> count_particles(const Snapshot& snapshot, int species);
void write_species(const Snapshot& snapshot, int species, const std::vector<std::uint64_t>& counts,
                   const h5::Node& particles);

}  // namespace dualwake
