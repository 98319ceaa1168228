#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "core/input/openpmd_file.hpp"
#include "core/parse/table.hpp"

namespace dualwake {

/// The keys `file` and `iteration` of a table that may name an openPMD series.
class SeriesFile {
 public:
  explicit SeriesFile(Table& table);

  /// As Value::file, with the iteration's file in place of a pattern.
  void read(const std::function<void(const std::filesystem::path&)>& action) const;
  [[nodiscard]] SeriesSource source(const std::filesystem::path& path,
                                    const std::string& name) const;
  void report(const Findings& findings) const;
  /// For a file that turns out to be of another kind.
  void refuse_iteration() const;

 private:
  Value file_;
  std::optional<Value> iteration_key_;
  std::optional<std::uint64_t> iteration_;
};

}  // namespace dualwake
