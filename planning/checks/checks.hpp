#pragma once

// A warning lets a deck run, but its result may be wrong.

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "planning/conditions/conditions.hpp"

namespace dualwake {

/// A planned run's conditions, and the warnings that have been found about it.
struct DeckReview : Conditions {
  using Conditions::Conditions;

  template <class... Values>
  void warn(const std::string& key, fmt::format_string<Values...> text, Values&&... values) {
    warnings.add(key, text, std::forward<Values>(values)...);
  }

  DeckMessages warnings{deck, deck.warnings};
};

/// Those from reading the deck, from its choices and its frame, and of each function below.
std::vector<std::string> find_warnings(const Deck& deck, const Plan& plan);
void warn_of_lasers(DeckReview& review);
void warn_of_plasmas(DeckReview& review);
void warn_of_beams(DeckReview& review);

/// With these in a bubble's sheath, the demo's charge is within 5% of its limit.
inline constexpr double kGoodRowsPerSkinDepth = 9;
/// The rows that grow gently from dr_axis to at most `highest`. None if they must all be even.
std::optional<int> fewest_growing_rows(double r_max, double dr_axis, double r_fine, double highest);

/// The z of the box's back at a time.
inline double back_of_box(const Deck& deck, double time) {
  return Layout(deck.grid, 1).window_shift(time);
}
inline bool is_in_box(const Deck& deck, double z) {
  return z >= -1e-9 && z <= deck.grid.nz + 1e-9;
}
inline bool is_outside_box(const Deck& deck, const Vector3& position) {
  return !is_in_box(deck, position[2]) || std::hypot(position[0], position[1]) >= deck.grid.r_max();
}

}  // namespace dualwake
