#pragma once

#include <filesystem>
#include <optional>

#include "tools/process/exit_status.hpp"
#include "tools/run/setup.hpp"

namespace dualwake {

/// Takes a run from its first step, or from a checkpoint, to its end or its stop, in a folder that
/// is ready for it. `start_time` is the wall_seconds() that checkpoint.wall_time counts from.
ExitStatus run_steps(const Setup& setup, const std::filesystem::path& directory,
                     std::optional<Checkpoint> checkpoint, const Communicator& world,
                     double start_time);

}  // namespace dualwake
