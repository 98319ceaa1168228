#include "modes/sources/axial_waves.hpp"

#include <array>
#include <bit>
#include <vector>

#include "core/support/constants.hpp"

#include <utility>

namespace dualwake {
namespace {

/// Adds the five Gauss points of an interval, as (k, weight).
void add_gauss_points(double low, double high, std::vector<std::array<double, 2>>& points) {
  const double half = (high - low) / 2;
  points.push_back({low + half, half * 128 / 225});
  for (const int sign : {-1, 1}) {
    const double place = std::sqrt(5 + sign * 2 * std::sqrt(10.0 / 7)) / 3;
    const double weight = (322 - sign * 13 * std::sqrt(70.0)) / 900;
    for (const int side : {-1, 1})
      points.push_back({low + half * (1 + side * place), half * weight});
  }
}

}  // namespace

AxialWaves::AxialWaves(int cells, bool periodic)
    : cells_(cells),
      period_(periodic ? cells : static_cast<int>(std::bit_ceil(7U * cells / 4 + 64))) {
  fft_.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  // The long waves' share falls off so gently that its blur along z ends before the first image.
  const double width = periodic ? 0 : 8.0 / (period_ - cells);
  const auto long_share = [&](double k) { return periodic ? 0 : std::erfc(k / width - 4) / 2; };
  std::vector<std::array<double, 2>> points;
  if (!periodic) {
    const double panel = 3.0 / cells;
    // The radial absorber gives a field features down to k of about 0.003 / r_max.
    constexpr int kGrades = 12;
    double low = 0;
    for (double high = panel * std::pow(0.4, kGrades); low < 8 * width;) {
      add_gauss_points(low, high, points);
      low = std::exchange(high, std::min(high / 0.4, high + std::min(panel, width)));
    }
  }

  const int short_count = period_ / 2 + 1;
  const auto long_count = std::ssize(points);
  k_.resize(short_count + long_count);
  weights_.resize(k_.size());
  long_waves_.resize(cells, 2 * long_count);
  for (int i = 0; i < short_count; ++i) {
    k_(i) = 2 * kPi * i / period_;
    weights_(i) = 1 - long_share(k_(i));
  }
  for (int i = 0; i < long_count; ++i) {
    const auto [k, weight] = points[i];
    k_(short_count + i) = k;
    weights_(short_count + i) = long_share(k) * weight / kPi;  // with its twin at -k
    for (int z = 0; z < cells; ++z) {
      long_waves_(z, i) = std::cos(k * z);
      long_waves_(z, long_count + i) = std::sin(k * z);
    }
  }
}

Waves AxialWaves::of(const Eigen::ArrayXXd& values) {
  Waves waves(k_.size(), values.cols());
  Eigen::ArrayXd padded = Eigen::ArrayXd::Zero(period_);
  for (int j = 0; j < values.cols(); ++j) {
    padded.head(cells_) = values.col(j);
    waves(0, j) = padded(0);
    if (period_ > 1) fft_.fwd(&waves(0, j), padded.data(), period_);
  }
  const auto count = long_waves_.cols() / 2;
  const Eigen::MatrixXd parts = long_waves_.transpose() * values.matrix();
  waves.bottomRows(count).real() = parts.topRows(count);
  waves.bottomRows(count).imag() = -parts.bottomRows(count);
  return waves;
}

Eigen::ArrayXXd AxialWaves::on_cells(const Waves& waves) {
  const auto count = long_waves_.cols() / 2;
  Eigen::MatrixXd parts(2 * count, waves.cols());
  Eigen::ArrayXXd values(cells_, waves.cols());
  Eigen::ArrayXd padded(period_);
  for (int j = 0; j < waves.cols(); ++j) {
    Eigen::ArrayXcd weighted = waves.col(j) * weights_;
    if (period_ % 2 == 0) weighted(period_ / 2).imag(0);
    weighted(0).imag(0);
    padded(0) = weighted(0).real();
    if (period_ > 1) fft_.inv(padded.data(), weighted.data(), period_);
    values.col(j) = padded.head(cells_);
    parts.col(j) << weighted.tail(count).real(), -weighted.tail(count).imag();
  }
  return values + (long_waves_ * parts).array();
}

Waves AxialWaves::scaled(Waves waves,
                         const std::function<std::complex<double>(double)>& factor) const {
  waves.colwise() *= k_.unaryExpr(factor).eval();
  return waves;
}

}  // namespace dualwake
