#pragma once

// Format 1 held raw memory in a fixed order. These functions say what it held in today's terms.

#include "core/support/section.hpp"

namespace dualwake::format1 {

Sections records(const Bytes& bytes, std::size_t species);

}  // namespace dualwake::format1
