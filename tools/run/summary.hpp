#pragma once

#include "diagnostics/recorder.hpp"

namespace dualwake {

/// What summary.json says of any run, even one that failed. Not collective.
Json basic_summary(const std::string& status, std::int64_t steps, const Communicator& world);

/// Adds the timings, the checks and the beams. Collective.
void add_results(const RunView& run, Recorder& recorder, const Timers& timers, Json& summary);

/// The timing table and the beams, for the end of the log.
std::string summary_text(const Json& summary);

}  // namespace dualwake
