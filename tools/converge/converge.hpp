#pragma once

#include "tools/scan/batch.hpp"

namespace dualwake {

/// All of `dualwake converge`. `request` has the deck and the options, and the study adds the
/// points. Throws InputError before anything is written, and RunError after.
ExitStatus converge_deck(const Batch& request, bool finer);

}  // namespace dualwake
