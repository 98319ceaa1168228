#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/parallel/communicator.hpp"
#include "diagnostics/folder/contents.hpp"
#include "tools/process/exit_status.hpp"
#include "tools/run/setup.hpp"

namespace dualwake {

struct RunRequest {
  std::filesystem::path deck;
  std::vector<std::string> overrides;  ///< KEY=VALUE
  std::filesystem::path directory;
  bool force = false;    ///< replace the folder's results
  bool restart = false;  ///< go on with them
  int threads = 1;
  Device device;
  std::string simd;             ///< empty for the best vector target
  std::string expected_inputs;  ///< an Inputs::fingerprint; empty to take any
};

/// What the run of a deck writes and reads.
Claim claim_of(const Setup& setup, const std::filesystem::path& deck);

/// All of `dualwake run`. Collective. Returns kDone or kStopped; throws InputError before anything
/// is written, and RunError after.
ExitStatus run_deck(const RunRequest& request, const Communicator& world);

}  // namespace dualwake
