#pragma once

// A checkpoint is an HDF5 file of three byte arrays, all under CRC-32 checksums:
//   header   the sections of CheckpointHeader
//   records  a section for each diagnostic that has a state, and one for the warnings
//   columns  Domain::pack_column of each column in turn
// A boosted run adds an array for each stream of its spool, with the stream's key at the end.

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "core/grid/column_contents.hpp"
#include "core/io/hdf5.hpp"
#include "core/support/section.hpp"
#include "diagnostics/checkpoint/physics.hpp"

namespace dualwake {

inline constexpr std::uint32_t kCheckpointFormat = 2;
inline constexpr const char* kCheckpointFormatAttribute = "dualwakeCheckpointFormat";
inline constexpr const char* kCheckpointFolder = "checkpoints";

struct CheckpointHeader {
  std::int64_t step = 0;
  Physics physics;
  ColumnContents contents;
  Bytes retired_ledgers;
  std::int64_t first_column = 0;
  std::vector<std::uint64_t> ends, checksums;  ///< of the columns
};

/// The work of a later release is no damage, so it must not make a restart fall back on an older
/// file.
struct LaterFormat : InputError {
  using InputError::InputError;
};

/// Throws LaterFormat if a section's version is above `known`.
void require_version(const Sections& sections, const std::string& name, std::uint32_t known);

Bytes pack_header(const CheckpointHeader& header);
/// Throws RunError if it is damaged, or LaterFormat.
CheckpointHeader unpack_header(const Bytes& bytes);

void append_physics(Bytes& bytes, const Physics& physics);
Physics read_physics(ByteReader& reader);

inline std::string stream_name(std::size_t index) {
  return "bulk.lab_snapshots." + std::to_string(index);
}

std::uint64_t checksum(const Bytes& bytes);
/// Writes the root's bytes, with their checksum at the end. Collective.
void write_sealed(const h5::Node& file, const std::string& name, Bytes bytes,
                  const Communicator& communicator);
/// Throws RunError if the checksum is wrong.
Bytes read_sealed(const h5::Node& file, const std::string& name);

}  // namespace dualwake
