#pragma once

// What the readers of openPMD files are given and hand back, and how a file is found. They return
// SI values and throw InputError.

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/deck/reading.hpp"

namespace dualwake {

struct SeriesSource {
  std::filesystem::path path;
  std::string name;                        ///< of the mesh or species; may be empty if there is one
  std::optional<std::uint64_t> iteration;  ///< the last if none is given
};

/// The file that a path stands for: itself, or the iteration's if its name has %T. Refuses a series
/// that is not stored as HDF5, saying how to convert it.
std::filesystem::path locate_series(const std::filesystem::path& path,
                                    std::optional<std::uint64_t> iteration);

bool is_hdf5_file(const std::filesystem::path& path);

/// The number that stands for %T (or %06T and the like) if `name` fits `pattern`.
std::optional<std::uint64_t> matched_number(const std::string& name, const std::string& pattern);

}  // namespace dualwake
