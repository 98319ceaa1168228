#include "core/deck/current_profile.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/support/constants.hpp"
#include "core/support/errors.hpp"

namespace dualwake {

CurrentProfile::CurrentProfile(std::vector<double> z, std::vector<double> values)
    : z_(std::move(z)), values_(std::move(values)), behind_{0} {
  const double peak = std::ranges::max(values_);
  for (double& value : values_) value /= peak > 0 ? peak : 1;
  for (std::size_t i = 1; i < z_.size(); ++i)
    behind_.push_back(behind_.back() + (values_[i - 1] + values_[i]) / 2 * (z_[i] - z_[i - 1]));
  if (!(behind_.back() > 0)) throw InputError("the current is zero everywhere");

  // Simpson's rule is exact for these moments.
  const auto mean = [&](const auto& f) {
    double sum = 0;
    for (std::size_t i = 1; i < z_.size(); ++i) {
      const double middle = 2 * (values_[i - 1] + values_[i]) * f((z_[i - 1] + z_[i]) / 2);
      sum += (values_[i - 1] * f(z_[i - 1]) + middle + values_[i] * f(z_[i])) * (z_[i] - z_[i - 1]);
    }
    return sum / (6 * behind_.back());
  };
  centroid_ = mean([](double at) { return at; });
  rms_length_ = std::sqrt(mean([&](double at) { return square(at - centroid_); }));
}

double CurrentProfile::offset_of(double share) const {
  const double charge = share * behind_.back();
  // The end of a stretch that holds some charge.
  const auto end = charge > 0 ? std::ranges::lower_bound(behind_, charge)
                              : std::ranges::upper_bound(behind_, 0.0);
  const auto i = end - behind_.begin() - 1;
  const double rest = charge - behind_[i];
  if (rest <= 0) return z_[i] - centroid_;
  // rest = value s + slope s^2 / 2
  const double slope = (values_[i + 1] - values_[i]) / (z_[i + 1] - z_[i]);
  const double reached = std::sqrt(std::max(square(values_[i]) + 2 * slope * rest, 0.0));
  return z_[i] - centroid_ + 2 * rest / (values_[i] + reached);
}

}  // namespace dualwake
