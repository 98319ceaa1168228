#pragma once

#include <string>
#include <string_view>

#include "core/deck/profile.hpp"
#include "core/input/text/density_columns.hpp"

namespace dualwake {

struct DensityTable {
  ProfileMesh mesh;        ///< in metres
  std::string value_unit;  ///< as the header has it; empty for plain factors
  Findings findings;
};

/// Reads columns (z, value) or (z, r, value), in the order that their headings say, or a matrix
/// with r across and z down. Throws InputError with the line.
DensityTable parse_density_table(std::string_view text, const LengthUnits& units = {});

}  // namespace dualwake
