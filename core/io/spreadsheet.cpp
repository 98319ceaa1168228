#include "core/io/spreadsheet.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace dualwake {

std::string csv_line(const std::vector<std::string>& fields) {
  return fmt::format("{}\n", fmt::join(fields, ","));
}

}  // namespace dualwake
