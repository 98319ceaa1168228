#include "modes/laser/instant.hpp"

#include <algorithm>
#include <bit>
#include <memory>
#include <unsupported/Eigen/FFT>

#include "core/parallel/threads.hpp"
#include "modes/fields/stencils.hpp"
#include "modes/laser/propagation.hpp"
#include "modes/laser/spectra.hpp"

namespace dualwake {
namespace {

/// Cubic interpolation between so many profiles is good to 1e-4.
constexpr double kProfilesPerDiffractionLength = 8;
/// A ray at an angle has less k along z. Those beyond so many inverse diffraction lengths have
/// e^-14 of the field.
constexpr double kLargestShift = 14;

/// A pulse's envelope on even slices of its period, put together from its profiles on some planes.
class EnvelopeSlices {
 public:
  /// The pulse's waves are those of `k` from `first_wave` on.
  EnvelopeSlices(std::vector<double> k, int first_wave, std::vector<double> radii)
      : k_(std::move(k)),
        radii_(std::move(radii)),
        first_wave_(first_wave),
        count_(static_cast<int>(std::bit_ceil(k_.size() + 8))),
        ffts_(thread_count()) {}

  [[nodiscard]] int count() const { return count_; }

  /// `share` is that of this profile in a slice, which counts from the centre.
  void add(const Pulse& profile, const std::function<double(int slice)>& share) {
    Eigen::ArrayXd shares(count_);
    for (int s = 0; s < count_; ++s) shares(s) = share(s < count_ / 2 ? s : s - count_);
    for (const auto& [harmonic, unused] : profile.energy_shares) {
      Eigen::ArrayXXcd& sum = values_[harmonic];
      if (sum.size() == 0) sum.setZero(count_, std::ssize(radii_));
      parallel_for(sum.cols(), [&, n = harmonic](int j) {
        Eigen::ArrayXcd waves = Eigen::ArrayXcd::Zero(count_);
        for (int i = 0; i < std::ssize(profile.k); ++i)
          waves(first_wave_ + i) = profile.amplitude(n, i, radii_[j]);
        Eigen::ArrayXcd envelope(count_);
        ffts_[thread_index()].inv(envelope.data(), waves.data(), count_);
        sum.col(j) += shares * envelope;
      });
    }
  }

  /// Gives a pulse the waves of these slices, which are used up.
  void turn_into_waves(Pulse& pulse) {
    for (auto& [n, values] : values_) {
      for (int j = 0; j < values.cols(); ++j) {
        const Eigen::ArrayXcd envelope = values.col(j);
        ffts_[0].fwd(&values(0, j), envelope.data(), count_);
      }
      // What has been shifted towards k = 0 must vanish there too.
      for (int i = 0; i < std::ssize(k_); ++i)
        values.row(i) *= high_pass(k_[i], pulse.wavenumber / 2);
    }
    pulse.k = k_;
    pulse.further = {};
    pulse.amplitude = [waves = std::make_shared<Table>(std::move(values_)), radii = radii_](
                          int n, int i, double r) {
      return waves->at(n)(i, std::ranges::lower_bound(radii, r) - radii.begin());
    };
  }

 private:
  using Table = std::map<int, Eigen::ArrayXXcd>;  // by n, (slice or wave, radius)

  std::vector<double> k_, radii_;
  int first_wave_, count_;
  std::vector<Eigen::FFT<double>> ffts_;  ///< by thread
  Table values_;
};

EnvelopeSlices slices_for(const Pulse& pulse, const Layout& layout) {
  const double k0 = pulse.wavenumber;
  const double spacing = 2 * kPi / pulse.period;
  const double bandwidth = std::max(k0 - pulse.k.front(), pulse.k.back() - k0) +
                           kLargestShift / pulse.diffraction_length + spacing;
  std::vector<double> k = wavenumbers(k0, bandwidth, pulse.period);
  const auto first_wave = static_cast<int>(std::lround((pulse.k.front() - k.front()) / spacing));
  std::vector<double> radii(2 * layout.rows() + 3);
  for (int s = 0; s < std::ssize(radii); ++s) radii[s] = layout.radial().radius(s / 2.0);
  return {std::move(k), first_wave, std::move(radii)};
}

/// The pulse with each slice propagated by `sign` times its xi. It is split into waves anew, so
/// that each has the k with which it varies along xi, and so the right B and E_z.
Pulse sheared(Pulse pulse, int sign, const Layout& layout) {
  if (std::isinf(pulse.diffraction_length)) return pulse;
  std::erase_if(pulse.energy_shares,
                [&](auto share) { return std::abs(share.first) > layout.grid().modes; });
  EnvelopeSlices slices = slices_for(pulse, layout);
  const double slice_length = pulse.period / slices.count();
  const auto stride = static_cast<int>(
      std::clamp(pulse.diffraction_length / kProfilesPerDiffractionLength / slice_length, 1.0,
                 slices.count() / 4.0));
  const int last = (slices.count() / 2 + stride - 1) / stride;
  const auto add = [&](const Pulse& profile, int place) {
    slices.add(profile, [&](int slice) {
      return interpolate_cubic(1.0 * slice / stride + last, 2 * last,
                               [&](int at) { return at == place + last ? 1.0 : 0.0; });
    });
  };
  // A file's pulse may spread beyond its samples.
  const double divergence = std::sqrt(2 / (pulse.wavenumber * pulse.diffraction_length));
  const double r_max = std::max(pulse.reach, 3 * pulse.radius + divergence * pulse.period);
  add(pulse, 0);
  for (const int side : {-1, 1}) {
    const double step = sign * side * stride * slice_length;
    Pulse profile = pulse;
    for (int place = 1; place <= last; ++place) {
      if (pulse.further) {
        profile.amplitude = std::bind_front(pulse.further, place * step);
      } else {
        profile = propagated(profile, step, r_max);
      }
      add(profile, side * place);
    }
  }
  slices.turn_into_waves(pulse);
  pulse.is_snapshot = sign > 0;
  return pulse;
}

}  // namespace

Pulse at_one_instant(const Pulse& pulse, const Layout& layout) {
  return pulse.is_snapshot ? pulse : sheared(pulse, 1, layout);
}

Pulse on_one_plane(const Pulse& pulse, const Layout& layout) {
  return pulse.is_snapshot ? sheared(pulse, -1, layout) : pulse;
}

}  // namespace dualwake
