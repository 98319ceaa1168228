#pragma once

namespace dualwake {

/// The commit that this program was built from, or "unknown".
const char* commit();

}  // namespace dualwake
