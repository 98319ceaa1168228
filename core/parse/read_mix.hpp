#pragma once

#include <string>
#include <vector>

#include "core/deck/elements.hpp"
#include "core/parse/table.hpp"

namespace dualwake {

struct Mix {
  struct Part {
    const Element* element;
    double atoms;  ///< in the mean molecule
  };

  std::vector<Part> parts;  ///< one for each element; empty after a fault
  std::string text;         ///< such as "98% He, 2% N2"
};

/// Reads one gas, or a table of gases with their shares of the molecules.
Mix read_mix(const Value& value, const std::string& key, const Document& document);

}  // namespace dualwake
