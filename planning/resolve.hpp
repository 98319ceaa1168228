#pragma once

// The one step from a deck as the user wrote it to a complete one. It measures the experiment, and
// then makes each choice once. Everything later reads only the result.

#include "core/parse/document.hpp"
#include "modes/plan/plan.hpp"

namespace dualwake {

/// Fills in what the deck leaves open, in `deck` and in `document`, and lists it in `deck.choices`.
/// A restart chooses nothing. It takes each value from the checkpoint's settings `stored`, or from
/// `document.older_value` if the checkpoint is older than the key. Throws InputError.
Plan resolve(Document& document, Deck& deck, int ranks,
             const std::map<std::string, std::string>& stored);

}  // namespace dualwake
