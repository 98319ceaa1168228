#include "diagnostics/common/run_view.hpp"

namespace dualwake {

const char* version() {
  return DUALWAKE_VERSION;
}

}  // namespace dualwake
