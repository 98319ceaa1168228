#include "modes/plan/advice.hpp"

#include "modes/plan/adviser.hpp"

namespace dualwake {

std::vector<std::string> find_warnings(const Deck& deck, const Plan& plan) {
  Adviser adviser{deck, plan, deck.warnings};
  advise_on_choices(adviser);
  advise_on_lasers(adviser);
  advise_on_plasmas(adviser);
  advise_on_beams(adviser);
  advise_on_injection(adviser);
  advise_on_frame(adviser);
  return adviser.warnings;
}

}  // namespace dualwake
