#pragma once

// A change to a result folder is planned first, which only reads and may refuse, and then made.

#include <cstdint>
#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "tools/run/folder_contents.hpp"
#include "tools/run/inputs.hpp"

namespace dualwake {

/// How far a run is. In a boosted frame, checkpoints count its steps and outputs the laboratory's.
struct RunPoint {
  std::int64_t step = 0, output_step = 0;

  [[nodiscard]] bool precedes(const ResultFile& file) const {
    return file.step && *file.step > (file.is_checkpoint() ? step : output_step);
  }
};

/// What a command is about to write to a folder, and what it reads.
struct Claim {
  std::vector<std::string> names;  ///< in the top folder
  std::int64_t last_step = -1;     ///< of the outputs by step
  std::filesystem::path deck;
  std::set<std::filesystem::path> inputs;  ///< canonical
};

Claim claim_of(const Setup& setup, const std::filesystem::path& deck);

class FolderChange {
 public:
  // These throw InputError if a user's file or an input is in the way.

  /// For a run or a model from its start. Results are refused, or with `force` deleted.
  static FolderChange for_start(const std::filesystem::path& folder, const Claim& claim,
                                bool force);
  /// For a run that goes on from the checkpoint of `step`. The outputs after it are set aside,
  /// unless `repeats`: the same inputs will write the same files again.
  static FolderChange for_restart(const std::filesystem::path& folder, const Claim& claim,
                                  RunPoint point, bool repeats);
  /// For a run that has ended at `step`, short of outputs that it was to repeat.
  static FolderChange for_early_end(const std::filesystem::path& folder, RunPoint point);
  /// For the top folder of a scan, and for the log of a point. `force` deletes the table, the
  /// figures and the log.
  static FolderChange for_scan(const std::filesystem::path& folder, const Claim& claim, bool force,
                               bool alone);
  static FolderChange for_log(const std::filesystem::path& folder, const Claim& claim, bool force);

  /// Returns what the user must be told. The folder must be locked. It has a record afterwards.
  [[nodiscard]] std::vector<std::string> make() const;

 private:
  explicit FolderChange(std::filesystem::path folder);

  void discard(const ResultFile& file);
  void respect(const ResultFile& file, const Claim& claim);
  void spare_inputs(const Claim& claim) const;
  void keep_for_later(RunPoint point, bool repeats);

  std::filesystem::path folder_;
  std::vector<ResultFile> files_;
  std::vector<std::string> deleted_, rewritten_, changed_, later_, warnings_;
  std::int64_t step_ = 0;
  bool starts_anew_ = false;
};

/// Deletes the record of a folder that has been emptied for good.
void remove_record(const std::filesystem::path& folder);

/// Writes deck.toml and the record of the inputs, before any result. Throws RunError.
void write_origin(const std::filesystem::path& folder, const std::string& command,
                  const std::string& resolved, const Inputs& inputs);

}  // namespace dualwake
