#pragma once

#include "core/input/openpmd/readers.hpp"
#include "core/parse/table.hpp"

namespace dualwake {

/// Reads the openPMD series that a table's keys `file` and `iteration` name, as Value::file does.
/// A file that is not HDF5 goes to `read_text`, if there is one.
void read_series_file(Table& table, const std::function<void(openpmd::Series&)>& read,
                      const std::function<void(const std::filesystem::path&)>& read_text = {});

}  // namespace dualwake
