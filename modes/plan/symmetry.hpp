#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/deck/deck.hpp"
#include "core/grid/harmonics.hpp"

namespace dualwake {

struct SymmetryChoice {
  std::optional<Mirror> mirror;
  std::string reason;               ///< why there is no mirror
  std::vector<std::string> errors;  ///< what the deck asks for but cannot have
};

/// Settles numerics.symmetry. `twisted_shares` has, for each laser, its share of energy with a
/// twist.
SymmetryChoice choose_symmetry(const Deck& deck, const std::vector<double>& twisted_shares);

}  // namespace dualwake
