#include "modes/plan/frame_choice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "core/support/errors.hpp"
#include "modes/plan/adviser.hpp"
#include "modes/plan/boost.hpp"
#include "modes/plan/frame_limits.hpp"
#include "modes/plan/workload.hpp"

namespace dualwake {
namespace {

constexpr std::array kGammas{1.5,  2.0,  3.0,  4.0,  5.0,  6.0,  8.0, 10.0,
                             12.0, 15.0, 20.0, 25.0, 30.0, 40.0, 50.0};
/// A boost is taken only if it saves this factor, and a higher one only if it saves a further
/// tenth.
constexpr double kLeastSaving = 1.5;
constexpr double kFurtherSaving = 1.1;
/// The emittance of a beam from the plasma itself is less sure in a frame, so that must save more.
constexpr double kLeastSavingForSource = 3;

constexpr const char* kUnstable = "the numerical Cherenkov instability can grow";

struct FrameChoice {
  std::shared_ptr<const Boosted> boosted;
  std::string reason;
};

double cost_in(const Deck& deck, Plan plan, const std::shared_ptr<const Boosted>& boosted) {
  plan.boosted = boosted;
  return CostCurve(deck, plan, Rates(deck.numerics, plan.layout.harmonics())).total();
}

/// Goes up through the usual gammas, until one is not accurate or gains too little.
FrameChoice fastest_accurate(const Deck& deck, const Plan& plan) {
  const Conditions conditions(deck, plan);
  const double in_lab = cost_in(deck, plan, {});
  double least = in_lab;
  FrameChoice choice{{}, "no higher one is tried"};
  for (const double gamma : kGammas) {
    std::shared_ptr<const Boosted> boosted;
    std::string fault;
    try {
      boosted = boost_run(conditions, gamma);
      if (boosted->cherenkov_exponent > kSafeExponent) fault = kUnstable;
      if (const auto faults = frame_faults(conditions, *boosted); !faults.empty())
        fault = faults.front();
    } catch (const CannotBoost& error) {
      const std::string text = error.what();
      choice.reason = text.substr(0, text.find(';'));
      break;
    }
    if (!fault.empty()) {
      choice.reason = fmt::format("at {:g}, {}", gamma, fault);
      break;
    }
    const double cost = cost_in(deck, plan, boosted);
    if (cost * kFurtherSaving > least) {
      choice.reason = fmt::format("{:g} would save no more", gamma);
      break;
    }
    least = cost;
    choice.boosted = boosted;
  }
  const bool has_source = std::ranges::count(deck.species, Role::kSource, &Species::role) > 0;
  if (choice.boosted && least * (has_source ? kLeastSavingForSource : kLeastSaving) > in_lab)
    return {{}, "the run is too short for a boost to save much"};
  return choice;
}

}  // namespace

void choose_frame(const Deck& deck, Plan& plan) {
  const std::optional<double> gamma = deck.frame_request.gamma;
  if (gamma) {
    try {
      if (*gamma > 1) plan.boosted = boost_run({deck, plan}, *gamma);
    } catch (const CannotBoost& error) {
      throw InputError(deck.message("frame.gamma", error.what()));
    }
    return;
  }
  FrameChoice choice = fastest_accurate(deck, plan);
  plan.boosted = std::move(choice.boosted);
  plan.why_this_frame = std::move(choice.reason);
}

double frame_saving(const Deck& deck, const Plan& plan) {
  return plan.boosted ? cost_in(deck, plan, {}) / cost_in(deck, plan, plan.boosted) : 1;
}

double safe_gamma(const Deck& deck, const Plan& plan) {
  const auto boosted = fastest_accurate(deck, plan).boosted;
  return boosted ? boosted->deck.frame.gamma() : 1;
}

void advise_on_frame(Adviser& adviser) {
  const Deck& deck = adviser.deck;
  const Plan& plan = adviser.plan;
  if (!plan.boosted) return;
  const double gamma = plan.boosted->deck.frame.gamma();
  std::vector<std::string> faults = frame_faults(adviser.conditions, *plan.boosted);
  if (plan.boosted->cherenkov_exponent > kHarmfulExponent) {
    faults.push_back(
        fmt::format("{} by up to e^{:.0f}{}", kUnstable, plan.boosted->cherenkov_exponent,
                    deck.numerics.shape < 3 ? ", or far less with numerics.shape = 3" : ""));
  }
  if (faults.empty()) return;
  adviser.warn("frame.gamma", fmt::format("{:g} is too high: {}. gamma = {:g} would do", gamma,
                                          fmt::join(faults, "; and "), safe_gamma(deck, plan)));
}

}  // namespace dualwake
