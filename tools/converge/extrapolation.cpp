#include <algorithm>
#include <cmath>

#include "tools/converge/estimate.hpp"

namespace dualwake {
namespace {

/// A difference counts as measured from this many times its noise.
constexpr double kClearOfNoise = 2;
constexpr double kSlowestConvergence = 0.5;
/// An error is the change of the remainder from the order used to a lower one, at least this.
constexpr double kLowestOrder = 0.6;

/// The difference for A = 1.
double unit_change(const Difference& step, double order) {
  return std::pow(step.h_coarse, order) - std::pow(step.h_fine, order);
}

/// The order at which the first difference is `ratio` times the second.
double order_of_ratio(const Difference& first, const Difference& second, double ratio) {
  double low = 0.01;
  double high = 8;
  for (int halving = 0; halving < 40; ++halving) {
    const double order = (low + high) / 2;
    (unit_change(first, order) > ratio * unit_change(second, order) ? high : low) = order;
  }
  return low;
}

}  // namespace

Extrapolation extrapolate(const std::vector<Difference>& differences, double noise,
                          double usual_order) {
  const Difference& last = differences.back();
  const auto reach = [&](const Difference& step, double order) {
    return std::pow(last.h_fine, order) / unit_change(step, order);
  };
  Extrapolation result;
  result.order_used = usual_order;
  double lower_order = usual_order / 1.5;
  double change = last.change;
  double scatter = noise;
  std::optional<double> foretold;

  if (differences.size() > 1) {
    const Difference& before = differences[differences.size() - 2];
    const auto ratio_at = [&](double order) {
      return unit_change(before, order) / unit_change(last, order);
    };
    const double size_before = std::abs(before.change);
    const double size = std::abs(last.change);
    const bool clear_before = size_before > kClearOfNoise * noise;
    const bool clear = size > kClearOfNoise * noise;
    if (clear && size_before + noise < ratio_at(kSlowestConvergence) * (size - noise)) {
      result.trend = Trend::kGrows;
      result.order_used = 1;
      lower_order = kLowestOrder;
    } else if (clear && clear_before && before.change * last.change < 0) {
      // Past a turning point, differences shrink more slowly than the leading term does.
      result.trend = Trend::kReverses;
      result.order_used = 1.25;
      lower_order = 0.75;
    } else if (clear && clear_before) {
      result.trend = Trend::kShrinks;
      result.order = order_of_ratio(before, last, size_before / size);
      result.order_used = std::clamp(*result.order, 1.0, 4.0);
      // A high order may be a passing one, since the scheme as a whole is of the second.
      const double by_noise = order_of_ratio(before, last, (size_before - noise) / (size + noise));
      lower_order = std::max(kLowestOrder, std::min({2.0, 0.75 * *result.order, by_noise}));
    } else {
      // Both steps together have the longer lever, as far as the last one agrees.
      result.trend = Trend::kBelowNoise;
      const double pooled = (before.change + last.change) / (1 + ratio_at(usual_order));
      change = std::clamp(pooled, last.change - noise, last.change + noise);
      if (change == pooled) scatter /= 1 + ratio_at(usual_order);
    }
    // The last difference may be small only because it straddles a turning point.
    if (clear_before && last.change / before.change < 1 / ratio_at(3))
      foretold = before.change * reach(before, 3);
  }

  result.remainder = change * reach(last, result.order_used);
  double doubt = std::abs(change * reach(last, lower_order) - result.remainder);
  if (foretold) doubt = std::max(doubt, std::abs(*foretold - result.remainder));
  // Noise can hide a term of the lower order too.
  result.error =
      std::hypot(doubt, scatter * reach(last, result.order ? result.order_used : lower_order));
  return result;
}

}  // namespace dualwake
