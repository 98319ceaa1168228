#pragma once

#include <map>
#include <string>
#include <vector>

#include "diagnostics/folder/change.hpp"
#include "diagnostics/folder/inputs.hpp"
#include "diagnostics/folder/lock.hpp"
#include "tools/scan/batch.hpp"

namespace dualwake {

/// The folders of a batch: which points are still to run, and which results are of its inputs.
class PointFolders {
 public:
  /// Validates the points and all that is to happen to the folders. Writes nothing, and throws
  /// InputError.
  explicit PointFolders(const Batch& batch);

  [[nodiscard]] std::vector<std::size_t> unfinished() const;
  [[nodiscard]] double largest_memory() const { return largest_memory_; }

  /// Clears away what --force replaces, so that it cannot pass for new if the batch is interrupted.
  void clear(const FolderLock& lock);
  /// Gets a point's folder and log ready, and returns the options that its run needs.
  [[nodiscard]] std::vector<std::string> open(std::size_t point);
  void close(std::size_t point) const;

  /// "pending" unless the folder holds results of this point's inputs.
  [[nodiscard]] Json summary(std::size_t point);

 private:
  struct Unfinished {
    Claim claim;  ///< without inputs
    std::string fingerprint;
  };

  void validate(std::size_t point, std::vector<std::string>& warnings);
  void note_possible_inputs();
  [[nodiscard]] std::string other_inputs_in(std::size_t point);
  [[nodiscard]] bool is_wanted(std::size_t point) const;
  [[nodiscard]] const Claim& claim_for(std::size_t point);
  [[nodiscard]] const Claim& claim_for_table();
  [[nodiscard]] std::vector<std::size_t> folders_to_clear() const;
  void check_changes();

  const Batch& batch_;
  std::map<std::size_t, Unfinished> unfinished_;
  std::vector<std::size_t> surplus_;  ///< folders beyond the last point
  Claim claim_;                       ///< its inputs are those of all points
  SourcePrints prints_;
  double largest_memory_ = 1;
};

}  // namespace dualwake
