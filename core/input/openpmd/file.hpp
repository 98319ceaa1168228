#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

namespace dualwake::openpmd {

/// The file that a path stands for: itself, or the iteration's if its name has %T. That is the last
/// if none is given. Refuses a series that is not stored as HDF5, saying how to convert it.
std::filesystem::path locate_series(const std::filesystem::path& path,
                                    std::optional<std::uint64_t> iteration);

/// The number that stands for %T (or %06T and the like) if `name` fits `pattern`.
std::optional<std::uint64_t> matched_number(const std::string& name, const std::string& pattern);

}  // namespace dualwake::openpmd
