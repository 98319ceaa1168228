#pragma once

#include "core/deck/deck.hpp"
#include "core/parse/document.hpp"

namespace dualwake {

/// Validates a document and fills in its defaults. Throws one InputError that lists all faults.
Deck read_deck(Document& document);

}  // namespace dualwake
