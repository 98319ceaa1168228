#pragma once

// Where the numbers of a density table stand, among its titles, labels and remarks.

#include <optional>
#include <span>
#include <vector>

#include "core/input/density_columns.hpp"

namespace dualwake {

/// Refers to the text that it was read from.
class NumberBlock {
 public:
  /// Throws InputError if there are no numbers, or if a row of them may have lost its first.
  explicit NumberBlock(std::string_view text);

  TextTable table;             ///< its rows are those above the numbers
  std::vector<TableRow> data;  ///< without comments
  std::vector<DensityColumn> columns;
  /// A matrix's first row: the corner, then a coordinate for each further column.
  std::optional<TableRow> top_row;

  /// Throws InputError if the cell holds no number.
  [[nodiscard]] double number(const TableRow& row, std::size_t position) const;

  /// Throws InputError for a number just right of the last column, where none should be.
  void refuse_stray_numbers() const;

 private:
  void close_gaps();
  void take_top_row();
  void find_columns();
};

}  // namespace dualwake
