#include "core/input/openpmd/cartesian_envelope.hpp"

#include <algorithm>
#include <cmath>

#include "core/support/constants.hpp"

namespace dualwake::openpmd {
namespace {

/// A harmonic with less of the energy is left out. Interpolation alone gives a round pulse some,
/// which would cost it the mirror.
constexpr double kLeastHarmonicShare = 1e-6;

struct Tap {
  std::size_t offset;
  double weight;
};

/// Of Lagrange's polynomial through six samples. Those beyond the grid are zero.
std::vector<Tap> taps_at(const Axis& axis, double at) {
  const double place = (at - axis.first) / axis.spacing;
  const auto first = static_cast<std::int64_t>(std::floor(place)) - 2;
  std::vector<Tap> taps;
  for (std::int64_t i = first; i < first + 6; ++i) {
    if (i < 0 || i >= static_cast<std::int64_t>(axis.size)) continue;
    double weight = 1;
    for (std::int64_t j = first; j < first + 6; ++j)
      weight *= j == i ? 1 : (place - static_cast<double>(j)) / static_cast<double>(i - j);
    taps.push_back({static_cast<std::size_t>(i) * axis.stride, weight});
  }
  return taps;
}

using Samples = std::vector<std::complex<double>>;

/// The envelope at evenly spaced angles on a circle, as [angle][time].
Samples circle_of(const CartesianEnvelope& grid, double r, int angles) {
  std::vector<std::vector<Tap>> across, up;
  for (int a = 0; a < angles; ++a) {
    across.push_back(taps_at(grid.x, r * std::cos(2 * kPi * a / angles)));
    up.push_back(taps_at(grid.y, r * std::sin(2 * kPi * a / angles)));
  }
  const std::size_t times = grid.slices.size();
  Samples samples(angles * times);
  // A slice at a time, since neighbouring angles share most of their values.
  for (std::size_t t = 0; t < times; ++t) {
    const std::size_t next_slice = grid.slices[std::min(t + 1, times - 1)];
    for (int a = 0; a < angles; ++a) {
      if (across[a].empty()) continue;
      std::complex<double> sum = 0;
      for (const Tap& y : up[a]) {
        const std::complex<double>* row = &grid.values[grid.slices[t] + y.offset];
        // No processor foresees a walk along a circle.
        __builtin_prefetch(&grid.values[next_slice + y.offset + across[a].front().offset]);
        std::complex<double> in_row = 0;
        for (const Tap& x : across[a]) in_row += x.weight * row[x.offset];
        sum += y.weight * in_row;
      }
      samples[a * times + t] = sum;
    }
  }
  return samples;
}

/// Sets ring `j` of the harmonics: f_n = the mean of f exp(-i n theta).
void split_ring(const CartesianEnvelope& grid, int j, SampledEnvelope& envelope) {
  const double r = j * envelope.dr;
  // Closer than the grid's own points, and with its symmetry.
  const int angles =
      4 * static_cast<int>(std::ceil(kPi / 2 * r / std::min(grid.x.spacing, grid.y.spacing)) + 3);
  const std::size_t times = envelope.nt;
  const Samples samples = circle_of(grid, r, angles);
  const auto at = [&](int a) { return &samples[a % angles * times]; };
  const int highest = std::min(kMaxModes, angles / 2 - 1);
  // The means of f cos(n theta) and f sin(n theta), as [n][time]. An angle in the first quadrant
  // and its three mirror images have the same cosine and sine, but for their signs.
  Samples with_cos((highest + 1) * times), with_sin(with_cos.size());
  Samples sum(times), difference(times);
  for (int a = 0; a <= angles / 4; ++a) {
    const double weight = a == 0 || a == angles / 4 ? 0.5 : 1;  // each of these comes twice
    for (const int first_n : {0, 1}) {
      const double parity = first_n == 0 ? 1 : -1;
      for (std::size_t t = 0; t < times; ++t) {
        const std::complex<double> ahead = at(a)[t] + parity * at(angles / 2 + a)[t];
        const std::complex<double> back = at(angles - a)[t] + parity * at(angles / 2 - a)[t];
        sum[t] = ahead + back;
        difference[t] = ahead - back;
      }
      for (int n = first_n; n <= highest; n += 2) {
        const std::complex<double> turn = std::polar(weight / angles, 2 * kPi * n * a / angles);
        for (std::size_t t = 0; t < times; ++t) {
          with_cos[n * times + t] += turn.real() * sum[t];
          with_sin[n * times + t] += turn.imag() * difference[t];
        }
      }
    }
  }
  for (int n = -highest; n <= highest; ++n) {
    std::complex<double>* ring = &envelope.harmonics[n][j * times];
    const std::complex<double> turn(0, n < 0 ? 1 : -1);
    const std::size_t row = std::abs(n) * times;
    for (std::size_t t = 0; t < times; ++t) ring[t] = with_cos[row + t] + turn * with_sin[row + t];
  }
}

/// Calls visit(|value|^2, whether it lies on a side) for every sample.
template <class Visit>
void for_each_sample(const CartesianEnvelope& grid, const Visit& visit) {
  for (const std::size_t slice : grid.slices) {
    for (std::size_t j = 0; j < grid.y.size; ++j) {
      for (std::size_t i = 0; i < grid.x.size; ++i) {
        visit(std::norm(grid.values[slice + j * grid.y.stride + i * grid.x.stride]),
              i == 0 || j == 0 || i + 1 == grid.x.size || j + 1 == grid.y.size);
      }
    }
  }
}

}  // namespace

void CartesianEnvelope::split_into(SampledEnvelope& envelope) const {
  const double corner = std::hypot(std::max(-x.first, x.last()), std::max(-y.first, y.last()));
  // A coarse grid gets closer rings, for the sake of the integral over r.
  envelope.r_first = 0;
  envelope.dr = std::clamp(std::min(x.spacing, y.spacing), corner / 4096, corner / 64);
  envelope.nr = static_cast<int>(std::ceil(corner / envelope.dr)) + 2;
  envelope.angles = 3 * kMaxModes;
  for (int n = -kMaxModes; n <= kMaxModes; ++n)
    envelope.harmonics[n].resize(std::size_t{1} * envelope.nr * envelope.nt);
  for (int j = 0; j < envelope.nr; ++j) split_ring(*this, j, envelope);

  double total = 0;
  for_each_sample(*this, [&](double value, bool) { total += value * x.spacing * y.spacing; });
  double kept = 0;
  std::erase_if(envelope.harmonics, [&](const auto& harmonic) {
    double energy = 0;
    for (int j = 0; j < envelope.nr; ++j) {
      for (int t = 0; t < envelope.nt; ++t)
        energy += envelope.ring_area(j) * std::norm(harmonic.second[j * envelope.nt + t]);
    }
    if (energy <= kLeastHarmonicShare * total) return true;
    kept += energy;
    return false;
  });
  envelope.left_out = total > 0 ? std::max(1 - kept / total, 0.0) : 0;
}

double CartesianEnvelope::edge_over_peak() const {
  double peak = 0;
  double edge = 0;
  for_each_sample(*this, [&](double value, bool on_side) {
    peak = std::max(peak, value);
    if (on_side) edge = std::max(edge, value);
  });
  return peak > 0 ? std::sqrt(edge / peak) : 0;
}

}  // namespace dualwake::openpmd
