#pragma once

#include <filesystem>

#include "diagnostics/recorder.hpp"
#include "tools/scan/points.hpp"

namespace dualwake {

/// "point0007"
std::string point_name(std::size_t index);

/// A point's summary.json; its status is "pending" if it has none.
Json read_summary(const std::filesystem::path& folder);

/// Writes scan.csv from the summaries of the points, in their order. Once all have ended, it
/// prints which of their beams rest on too few macroparticles.
void write_scan_table(const std::filesystem::path& directory, const ScanPoints& points,
                      const std::vector<Json>& summaries);

}  // namespace dualwake
