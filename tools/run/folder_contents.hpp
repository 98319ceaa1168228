#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace dualwake {

/// A file that bears one of dualwake's names, or that a folder's record lists.
struct ResultFile {
  enum Kind {
    kOfRun,
    kOfModel,
    kOfBoth,  ///< deck.toml and summary.json
    kOfScan,  ///< or of a convergence study
    kLog,     ///< of a scan's point
    kFigure,
    kPartial,
  };
  enum Owner {
    kOwn,      ///< as dualwake wrote it, so it may be deleted
    kChanged,  ///< damaged, edited or brought in since, so it is only ever set aside
    kUser,     ///< stays where it is
  };

  std::string name;  ///< the path from the folder
  Kind kind = kOfBoth;
  Owner owner = kUser;
  std::optional<std::int64_t> step;

  [[nodiscard]] bool is_checkpoint() const { return name.starts_with("checkpoints/"); }
  /// Whether it shows that a run or a model has been here.
  [[nodiscard]] bool is_result() const { return kind <= kOfBoth && owner != kUser; }
};

/// Sorted by name. In a folder without a record, files are told by their contents.
std::vector<ResultFile> folder_contents(const std::filesystem::path& folder);

/// Whether dualwake has begun a run or a model here. It looks at a few files only.
bool has_been_run(const std::filesystem::path& folder);

/// The folders pointNNNN that hold anything of dualwake's, with their numbers.
std::vector<std::pair<std::size_t, std::filesystem::path>> point_folders(
    const std::filesystem::path& folder);

}  // namespace dualwake
