#pragma once

// What the lines above a density table say about its columns.

#include <optional>
#include <span>
#include <vector>

#include "core/input/table_heading.hpp"

namespace dualwake {

struct DensityColumn {
  enum class Role { kUnknown, kZ, kR, kValue, kRemark };

  std::size_t position = 0;  ///< among the cells
  bool is_numeric = true;
  Role role = Role::kUnknown;
  Heading heading;
  const TableRow* heading_row = nullptr;
};

/// What a heading says that its column holds.
DensityColumn::Role role_of(const Heading& heading);

/// Gives the columns their headings, and the roles that these name.
void read_headings(std::span<const TableRow> above, char delimiter,
                   std::vector<DensityColumn>& columns);

struct LengthUnits {
  std::optional<double> of_deck;            ///< length_unit, in metres
  std::optional<double> reference_density;  ///< for c/wp
};

struct ColumnUnit {
  double metres = 0;
  std::string description;  ///< the unit, and where it comes from
};

/// The unit of the column z or r: its heading's, or else the one that a line above gives it, or
/// else `fallback`, or else the deck's, or else the micrometre. Throws InputError if a heading has
/// an unknown one.
ColumnUnit length_unit_of(const DensityColumn& column, std::span<const TableRow> above,
                          const LengthUnits& units, const std::optional<ColumnUnit>& fallback,
                          Findings& findings);

}  // namespace dualwake
