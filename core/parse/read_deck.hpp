#pragma once

#include "core/deck/deck.hpp"
#include "core/parse/document.hpp"

namespace dualwake {

/// Validates a document and fills in its defaults. Throws one InputError that lists all faults.
Deck read_deck(Document& document);

/// The keys that this deck's tables can hold, with their defaults, even if it has faults.
const std::map<std::string, std::string>& keys_of_deck(Document& document);

}  // namespace dualwake
