#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "modes/plan/conditions.hpp"

namespace dualwake {

/// Collects the warnings about a deck.
struct Adviser {
  void warn(const std::string& key, const std::string& text) {
    warnings.push_back(deck.message(key, text));
  }
  [[nodiscard]] double microns(double length) const {
    return length * deck.units.length / si::kMicron;
  }
  [[nodiscard]] const RadialGrid& radial() const { return plan.layout.radial(); }

  const Deck& deck;
  const Plan& plan;
  std::vector<std::string> warnings;
  Conditions conditions{deck, plan};
};

/// A figure in a message is rounded away from its limit, so that following the advice ends it.
inline double rounded_down(double value, int digits) {
  if (value == 0) return 0;
  const double unit = std::pow(10, std::floor(std::log10(std::abs(value))) + 1 - digits);
  return std::floor(value / unit + 1e-9) * unit;
}
inline double rounded_up(double value, int digits) {
  return -rounded_down(-value, digits);
}

// One file each.
void advise_on_choices(Adviser& adviser);
void advise_on_lasers(Adviser& adviser);
void advise_on_plasmas(Adviser& adviser);
void advise_on_beams(Adviser& adviser);
void advise_on_frame(Adviser& adviser);
void advise_on_injection(Adviser& adviser);

}  // namespace dualwake
