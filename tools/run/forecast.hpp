#pragma once

// What a run will cost, before it starts.

#include <filesystem>
#include <string>

#include "planning/forecast/cost.hpp"
#include "tools/run/setup.hpp"

namespace dualwake {

/// The rates of one core of this machine, from a plasma with the deck's numerics. That takes a few
/// tenths of a second, and less for a deck that is itself short. Each is raised by its share of the
/// time that the run's outputs and checkpoints take.
Rates measure_rates(const Setup& setup);

/// Says so if a folder, which need not exist yet, has no room for the run; otherwise empty.
std::string disk_shortage(const Setup& setup, const std::filesystem::path& directory);

}  // namespace dualwake
