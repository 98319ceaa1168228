#pragma once

// Gets a result folder ready for a command: clears it for --force, or takes it back for --restart.
// A change is planned first, which only reads and may refuse, and then made.

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "diagnostics/folder/contents.hpp"

namespace dualwake {

/// How far a run is. In a boosted frame, checkpoints count its steps and outputs the laboratory's.
struct RunPoint {
  std::int64_t step = 0, output_step = 0;

  [[nodiscard]] bool precedes(const ResultFile& file) const {
    return file.step && *file.step > (file.is_checkpoint() ? step : output_step);
  }
};

class FolderChange {
 public:
  // These throw InputError if a user's file or an input is in the way.

  /// For a run or a model from its start. Results are refused, or with `force` deleted.
  static FolderChange for_start(const std::filesystem::path& folder, const Claim& claim,
                                bool force);
  /// For a run that goes on from a checkpoint. The outputs after it are set aside, unless
  /// `repeats`: the same inputs will write the same files again.
  static FolderChange for_restart(const std::filesystem::path& folder, const Claim& claim,
                                  RunPoint point, bool repeats);
  /// For a restarted run that has stopped short of outputs that it was to repeat.
  static FolderChange for_early_end(const std::filesystem::path& folder, RunPoint point);
  /// For the top folder of a scan. `force` deletes another command's table, and the figures.
  static FolderChange for_scan(const std::filesystem::path& folder, const Claim& claim, bool force);

  /// Returns what the user must be told. The folder must be locked. It has a record afterwards.
  [[nodiscard]] std::vector<std::string> make() const;

 private:
  FolderChange(std::filesystem::path folder, const Claim& claim);

  [[nodiscard]] bool holds_run() const;
  [[nodiscard]] bool holds_scan() const;
  void clear(const ResultFile& file, const Claim& claim);
  void replace_later(const ResultFile& file, const Claim& claim);
  void spare_inputs(const Claim& claim) const;
  void delete_files() const;
  void remove_emptied_subfolders() const;
  void start_record() const;

  std::filesystem::path folder_;
  std::vector<ResultFile> files_;
  std::vector<std::string> deleted_;
  std::vector<std::string> rewritten_;  ///< stay until the command writes them again
  std::vector<std::string> doubtful_;   ///< set aside, since they are not as listed
  std::vector<std::string> later_;      ///< set aside, as results from after `step_`
  std::vector<std::string> warnings_;
  std::int64_t step_ = 0;
  bool starts_anew_ = false;
};

/// Deletes the record of a folder that has been emptied for good.
void remove_record(const std::filesystem::path& folder);

}  // namespace dualwake
