#pragma once

#include <string>

namespace dualwake {

/// From here on SIGTERM, SIGINT, SIGUSR1 and SIGHUP only ask for a stop. A second SIGINT ends the
/// process at once.
void catch_stop_signals();

/// Has this process sent SIGTERM if the one that started it ends, as by a kill.
void stop_when_parent_ends();

/// The signal that asked for a stop, or 0.
int stop_signal();

std::string signal_name(int signal);

}  // namespace dualwake
