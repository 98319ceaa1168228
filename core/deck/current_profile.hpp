#pragma once

#include <vector>

namespace dualwake {

/// How a bunch's charge is spread along z: linear between points, and zero outside.
class CurrentProfile {
 public:
  /// `z` ascends, and no value is negative. Throws InputError if they enclose no charge.
  CurrentProfile(std::vector<double> z, std::vector<double> values);

  [[nodiscard]] double centroid() const { return centroid_; }
  [[nodiscard]] double rms_length() const { return rms_length_; }
  /// From the centroid to the place that has this share of the charge behind it.
  [[nodiscard]] double offset_of(double share) const;

 private:
  std::vector<double> z_, values_;
  std::vector<double> behind_;  ///< the charge behind each point
  double centroid_ = 0, rms_length_ = 0;
};

}  // namespace dualwake
