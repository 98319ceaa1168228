#include "planning/frame/frame_choice.hpp"

#include <fmt/format.h>

#include "core/support/errors.hpp"
#include "planning/forecast/cost.hpp"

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

using FrameChoice = Chosen<std::shared_ptr<const Boosted>>;

double cost_in(const Deck& deck, Plan plan, const std::shared_ptr<const Boosted>& boosted) {
  plan.boosted = boosted;
  return CostCurve(deck, plan).total();
}

/// Goes up through the usual gammas, until one is not accurate or gains too little.
FrameChoice fastest_accurate(const Deck& deck, const Plan& plan) {
  const Conditions conditions(deck, plan);
  const double in_lab = cost_in(deck, plan, {});
  double least = in_lab;
  FrameChoice choice{{}, "no higher one is tried"};
  for (const double gamma : kGammas) {
    std::shared_ptr<const Boosted> boosted;
    try {
      boosted = boost_run(conditions, gamma);
    } catch (const CannotBoost& error) {
      const std::string text = error.what();
      choice.reason = text.substr(0, text.find(';'));
      break;
    }
    std::vector<std::string> faults = frame_faults(conditions, *boosted);
    if (boosted->cherenkov_exponent > kSafeExponent) faults.emplace_back(kFrameIsUnstable);
    if (!faults.empty()) {
      choice.reason = fmt::format("at {:g}, {}", gamma, faults.front());
      break;
    }
    const double cost = cost_in(deck, plan, boosted);
    if (cost * kFurtherSaving > least) {
      choice.reason = fmt::format("{:g} would save no more", gamma);
      break;
    }
    least = cost;
    choice.value = boosted;
  }
  const double least_saving = conditions.has_source() ? kLeastSavingForSource : kLeastSaving;
  if (choice.value && least * least_saving > in_lab)
    return {{}, "the run is too short for a boost to save much"};
  return choice;
}

}  // namespace

FrameChoice choose_frame(const Deck& deck, const Plan& plan, const StoredStep& stored) {
  const std::optional<double> gamma = deck.frame_request.gamma;
  if (!gamma) return fastest_accurate(deck, plan);
  try {
    return {*gamma > 1 ? boost_run({deck, plan}, *gamma, stored) : nullptr, ""};
  } catch (const CannotBoost& error) {
    throw InputError(deck.message("frame.gamma", error.what()));
  }
}

double frame_saving(const Deck& deck, const Plan& plan) {
  return plan.boosted ? cost_in(deck, plan, {}) / cost_in(deck, plan, plan.boosted) : 1;
}

double safe_gamma(const Deck& deck, const Plan& plan) {
  const auto boosted = fastest_accurate(deck, plan).value;
  return boosted ? boosted->deck.frame.gamma() : 1;
}

}  // namespace dualwake
