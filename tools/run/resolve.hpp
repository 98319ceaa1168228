#pragma once

// The one step from a deck as the user wrote it to a complete one. It measures the experiment, and
// then makes each choice once. Everything later reads only the result.

#include "core/parse/document.hpp"
#include "diagnostics/checkpoint/physics.hpp"
#include "diagnostics/common/diagnostic.hpp"

namespace dualwake {

/// Fills in what the deck leaves open, in `deck` and in `document`, and lists it in `deck.choices`.
/// A restart chooses nothing, but takes it all from `stored`. Throws InputError.
Plan resolve(Document& document, Deck& deck, int ranks, const Physics& stored);

/// By key, each with `value` and `reason`.
Json to_json(const std::vector<Choice>& choices);

}  // namespace dualwake
