#include "planning/checks/checks.hpp"

namespace dualwake {

std::vector<std::string> find_warnings(const Deck& deck, const Plan& plan) {
  DeckReview review(deck, plan);
  for (const auto warn : {warn_of_choices, warn_of_lasers, warn_of_plasmas, warn_of_rows,
                          warn_of_beams, warn_of_injection, warn_of_frame})
    warn(review);
  return review.warnings.lines;
}

}  // namespace dualwake
