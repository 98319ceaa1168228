#pragma once

// Which boosted frames are accurate, and which of those is the fastest.

#include "planning/frame/boost_run.hpp"

namespace dualwake {

/// What frame.gamma comes to, for a plan that is otherwise whole. The laboratory is null, and only
/// "auto" has a reason. Throws InputError.
Chosen<std::shared_ptr<const Boosted>> choose_frame(const Deck& deck, const Plan& plan,
                                                    const StoredStep& stored);

/// The gamma that "auto" gives.
double safe_gamma(const Deck& deck, const Plan& plan);

/// The laboratory run's cost over that of the plan, by the forecast.
double frame_saving(const Deck& deck, const Plan& plan);

/// What a frame would get wrong, kFrameIsUnstable aside. Empty if it is accurate.
std::vector<std::string> frame_faults(const Conditions& conditions, const Boosted& boosted);
inline constexpr const char* kFrameIsUnstable = "the numerical Cherenkov instability can grow";

/// Of a frame that does not lose the wake in the rounding of single precision.
double highest_gamma_in_single(const Conditions& conditions);

}  // namespace dualwake
