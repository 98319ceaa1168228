#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "tools/process/exit_status.hpp"

namespace dualwake {

struct ConvergeRequest {
  std::filesystem::path deck;
  std::vector<std::string> overrides;  ///< KEY=VALUE
  std::filesystem::path directory;
  bool finer = false;
  bool force = false;
  bool dry_run = false;
  std::optional<int> jobs;
  std::optional<long> index;  ///< the only run to make, as one task of an array
};

/// All of `dualwake converge`. Throws InputError before anything is written, and RunError after.
ExitStatus converge_deck(const ConvergeRequest& request);

}  // namespace dualwake
