#pragma once

#include <optional>
#include <vector>

#include "planning/frame/frame_choice.hpp"

namespace dualwake {

/// What a plan can know before the numerics are chosen: the pulses, the densities, and a step that
/// is near the final one. Nothing if the deck has faults, which `plan_run` will list.
std::optional<Plan> outline_run(const Deck& deck);

/// Throws one InputError that lists everything that makes the run impossible on so many ranks.
/// `pulses` are those of `outline_run`, if it has been called.
Plan plan_run(const Deck& deck, int ranks, std::vector<Pulse> pulses = {},
              const StoredStep& stored = {});

}  // namespace dualwake
