#pragma once

// The header of a table of scan points: which columns are keys, and which are labels.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/input/text/text_table.hpp"

namespace dualwake {

struct KeyColumn {
  std::string key, unit;
  std::size_t position = 0;
};

std::string_view without_brackets(std::string_view text);

bool is_known_unit(std::string_view text);

/// A dotted key, then perhaps a unit: "a.b (um)", "a.b [um]", "a.b / um", "a.b in um" or "a.b_um".
std::optional<KeyColumn> parse_key_heading(std::string_view cell);

std::vector<std::string> header_cells(const TableRow& row, char delimiter);

/// Keys in a table that the deck knows count most, since "shots.csv" looks like a key too.
double header_rank(const std::vector<std::string>& cells,
                   const std::vector<std::string>& deck_keys);

/// The first row with the most keys. A comment is the header only if no plain row has keys.
const TableRow* find_header(const std::vector<TableRow>& rows, char delimiter,
                            const std::vector<std::string>& deck_keys);

/// A heading that was meant as a key must not pass for a label. Returns a warning, if any.
std::string examine_label(const TableRow& header, const std::string& label,
                          const std::vector<std::string>& deck_keys);

/// The columns of scan.csv need names of their own.
std::string label_name(std::string name, const std::vector<std::string>& taken);

}  // namespace dualwake
