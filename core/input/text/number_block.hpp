#pragma once

// Where the numbers of a density table stand, among its titles, labels and remarks.

#include "core/input/text/density_columns.hpp"

namespace dualwake {

/// Refers to the text that it was read from.
class NumberBlock {
 public:
  /// Throws InputError if there are no numbers, or if the row above them may be a damaged one.
  explicit NumberBlock(std::string_view text);

  TextTable table;             ///< its rows are those above the numbers
  std::vector<TableRow> data;  ///< without comments
  std::vector<DensityColumn> columns;
  /// A matrix's first row: the corner, then a coordinate for each further column.
  std::optional<TableRow> top_row;

  /// Throws InputError if the cell holds no number.
  double number(const TableRow& row, std::size_t position);

  /// Throws InputError if the numbers that were read may have been split or grouped.
  void refuse_ambiguity(Findings& findings) const;

 private:
  void take_top_row();
  void close_gaps();
  void find_columns();

  DecimalMarks marks_;
};

}  // namespace dualwake
