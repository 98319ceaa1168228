#pragma once

// Format 1 held raw memory in a fixed order. These functions say what it held in the terms of
// format 2. They describe the past, so they must not follow changes elsewhere.

#include "diagnostics/checkpoint/file.hpp"

namespace dualwake::format1 {

/// Without the contents, which format 1 left to the deck.
CheckpointHeader header(const Bytes& bytes);

// These need a deck that is known to have the checkpoint's physics.
ColumnContents contents(const Deck& deck);
Sections records(const Bytes& bytes, const Deck& deck);

}  // namespace dualwake::format1
