#pragma once

#include <optional>
#include <string_view>

#include "core/deck/profile.hpp"

namespace dualwake {

/// Reads columns (z, value) or (z, r, value), or a matrix with r across and z down, as a
/// spreadsheet saves them. Returns metres. Their unit in the text is the one that the header
/// names, or else `length_unit`, or else the micrometre. Throws InputError with the line.
ProfileMesh parse_density_table(std::string_view text, std::optional<double> length_unit = {});

}  // namespace dualwake
