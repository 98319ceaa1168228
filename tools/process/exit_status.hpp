#pragma once

namespace dualwake {

enum ExitStatus { kDone = 0, kFailed = 1, kBadInput = 2, kStopped = 3 };

}  // namespace dualwake
