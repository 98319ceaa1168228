#pragma once

// What the lines above a density table say about its columns.

#include <optional>
#include <span>
#include <vector>

#include "core/input/text/heading.hpp"
#include "core/input/text/text_table.hpp"

namespace dualwake {

enum class ColumnRole { kUnknown, kZ, kR, kValue, kRemark };

struct DensityColumn {
  std::size_t position = 0;  ///< among the cells
  bool is_numeric = true;
  ColumnRole role = ColumnRole::kUnknown;
  Heading heading = {};
  const TableRow* heading_row = nullptr;
};

/// What a heading says that its column holds.
ColumnRole role_of(const Heading& heading);

/// Gives the columns the headings in the rows `above`, and the roles that these name.
void read_headings(const TextTable& above, std::vector<DensityColumn>& columns);

struct LengthUnits {
  std::optional<double> of_deck;            ///< length_unit, in metres
  std::optional<double> reference_density;  ///< for c/wp
};

struct ColumnUnit {
  double metres = 0;
  std::string description;  ///< the unit, and where it comes from
};

/// The unit of the column z or r: its heading's, or else the one that a remark gives it, or else
/// `of_z`, or else the deck's, or else the micrometre. Throws InputError if it is in doubt.
ColumnUnit length_unit_of(const DensityColumn& column, std::span<const TableRow> above,
                          const LengthUnits& units, const std::optional<ColumnUnit>& of_z,
                          Findings& findings);

}  // namespace dualwake
