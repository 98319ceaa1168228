#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/deck/reading.hpp"

namespace dualwake {

inline constexpr std::size_t kMaxScanPoints = 100'000;

/// The values of some keys at each point of a scan, as text for --set.
struct ScanPoints {
  using Rows = std::vector<std::vector<std::string>>;

  std::vector<std::string> keys;
  Rows values{{}};
  /// The other columns of a table, which go to scan.csv as text and change no run.
  std::vector<std::string> labels{};
  Rows label_values{};
  std::vector<Reading> readings{};
  std::vector<std::string> warnings{};

  /// Repeats each point for each of the other's. Throws InputError for a key in both.
  void multiply_by(const ScanPoints& other);
};

/// KEY=A,B,C or KEY=FIRST:LAST:COUNT. Throws InputError.
ScanPoints parse_vary(const std::string& argument);

/// A table with a point in each row. Its header has keys, each perhaps with a unit; other columns
/// are labels. `deck_keys` tell near misses of keys from labels. Throws InputError with the line.
ScanPoints parse_point_table(const std::string& text,
                             const std::vector<std::string>& deck_keys = {});

/// Reads a table of points for a deck. Errors and warnings name the file.
ScanPoints read_point_table(const std::filesystem::path& table, const std::filesystem::path& deck,
                            const std::vector<std::string>& overrides);

/// Throws InputError above kMaxScanPoints.
void limit_points(double count);

}  // namespace dualwake
