#pragma once

// A table [gas.NAME] stands for a species of ions for each element, and those of their electrons.

#include <string>
#include <vector>

#include "core/parse/sections.hpp"

namespace dualwake {

struct GasIons {
  std::string gas;  ///< the key of its table
  Species species;  ///< without `electrons`
  bool has_table = false;
};

/// Also gives the document the tables species.plasma and species.beam, as far as they are needed.
std::vector<GasIons> read_gases(Table& root, const Profiles& profiles, Deck& deck,
                                Document& document);

/// Reads what a table [species.NAME] may change about the ions of that name.
void refine_gas_ions(Table& table, const Deck& deck, Document& document, GasIons& ions);

/// Sends the outer electrons to `plasma` and the inner ones to `beam`, once all species are read.
void route_gas_electrons(const std::string& gas, const Deck& deck, Species& ions,
                         Document& document);

}  // namespace dualwake
