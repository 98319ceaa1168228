#include "modes/plan/frame_choice.hpp"
#include "modes/plan/boost.hpp"
namespace dualwake {
void choose_frame(const Deck& deck, Plan& plan) {
  if (deck.frame_request.gamma > 1) plan.boosted = boost_run(deck, plan, *deck.frame_request.gamma);
}
}  // namespace dualwake
