#pragma once

// One deck run at a list of points, each in a folder of its own: what scans are made of.

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "diagnostics/recorder.hpp"
#include "gpu/device_choice.hpp"
#include "tools/process/exit_status.hpp"

namespace dualwake {

struct Batch {
  std::filesystem::path deck;
  std::vector<std::string> overrides;            ///< KEY=VALUE, for all points
  std::vector<std::vector<std::string>> points;  ///< each one's further overrides
  std::vector<std::string> labels;               ///< for messages, in place of those overrides
  std::vector<double> costs;  ///< relative, for the time left; equal unless given
  std::vector<std::filesystem::path> other_inputs;  ///< that no result may replace
  std::filesystem::path directory;
  bool force = false;
  bool dry_run = false;
  Device device;  ///< the points share out all GPUs, unless it names one
  /// The points may be the first of more, and the caller says what there is to say of them all.
  bool is_round = false;
  std::optional<int> jobs;    ///< one per core, as far as memory allows, unless given
  std::optional<long> index;  ///< the only point to run, as one task of an array

  /// Writes `table_name` from all points' summaries: at the start, and soon after a point ends. A
  /// point without results of these inputs has the status "pending" and nothing else.
  std::function<void(const std::vector<Json>&)> write_table;
  std::string table_name;                ///< one of those in diagnostics/folder/contents.cpp
  std::vector<std::string> other_names;  ///< of files that write_table may write too

  [[nodiscard]] std::filesystem::path folder_of(std::size_t point) const;
  [[nodiscard]] std::vector<std::string> overrides_of(std::size_t point) const;
  /// "point0003 (laser.drive.a0=2)"
  [[nodiscard]] std::string label_of(std::size_t point) const;
};

/// Validates the points, and runs or resumes those that are not done. Throws InputError before
/// anything is written.
ExitStatus run_batch(const Batch& batch);

}  // namespace dualwake
