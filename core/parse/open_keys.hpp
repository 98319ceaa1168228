#pragma once

// Keys whose default follows from the physics. A reader leaves such a key open, with a stand-in
// value in the deck, and it is filled in once the experiment has been measured.

#include <string>
#include <vector>

#include "core/deck/deck.hpp"
#include "core/parse/table.hpp"

namespace dualwake {

/// Reads the key `path`, which is one of this table's, or else leaves it open.
void read_or_leave_open(Table& table, const std::vector<std::string>& path, Document& document,
                        Deck& deck, const KeyReader& read);
void leave_open(const std::vector<std::string>& path, Document& document, KeyReader read);

/// Gives an open key its value, in the document and in the deck, as if the user had typed it.
void fill_in(const Choice& choice, Document& document, Deck& deck);

}  // namespace dualwake
