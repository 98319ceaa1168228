#pragma once

// Derives the deck and the plan of a boosted frame from the laboratory's.

#include <memory>
#include <optional>
#include <stdexcept>

#include "modes/plan/boost.hpp"
#include "planning/conditions/conditions.hpp"

namespace dualwake {

/// The frame's step as a restarted run began with it. No key of a deck sets these.
struct StoredStep {
  std::optional<double> dt;
  std::optional<bool> axis_inertia;
  /// Of a checkpoint without `dt`: a bound on the laboratory's default, from which its step
  /// follows.
  double longest_default_dt = INFINITY;
};

/// Says what keeps a deck from running at a gamma, and after a semicolon what would help.
struct CannotBoost : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Throws CannotBoost.
std::shared_ptr<const Boosted> boost_run(const Conditions& conditions, double gamma,
                                         const StoredStep& stored = {});

/// Whether the steep filter would smooth the back of a bubble, where the plasma is trapped.
bool steep_filter_harms(const Conditions& conditions);
Chosen<bool> choose_steep_filter(const Conditions& conditions, const Boosted& boosted);

}  // namespace dualwake
