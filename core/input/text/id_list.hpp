#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "core/input/text/text_table.hpp"

namespace dualwake {

struct IdList {
  std::vector<std::uint64_t> ids;  ///< sorted, each once
  Findings findings;
};

/// Reads the column "id" of a table, or else a list in any layout, also as Python prints it.
/// Throws InputError with the line.
IdList parse_id_list(std::string_view text);

}  // namespace dualwake
