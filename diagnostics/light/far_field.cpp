#include "diagnostics/light/far_field.hpp"

#include <bit>

#include "modes/physics/scalar.hpp"

namespace dualwake {
namespace {

/// Between two points, u changes by no more than this, and its wiggle's phase likewise.
constexpr double kFinestTurn = 0.12;
/// Samples of the field reach this multiple of its rms frequency.
constexpr double kOversampling = 8;
/// A longer field is cut where it is weak. Its pieces no longer interfere, which only blurs
/// harmonics that are 0.05% apart or less.
constexpr double kMostSamples = 16384;
/// Of a direction's energy, so much is left out at each end of a piece.
constexpr double kNegligibleShare = 1e-6;

}  // namespace

Orbit refined(const Orbit& orbit) {
  using namespace physics;
  const auto steps = static_cast<int>(orbit.t.size()) - 1;
  const auto turn = [&](int i) {
    const Vector3 normal = cross_plus(orbit.u[i], orbit.u[i + 1], {});
    return scaled(inverse_root(gamma_squared(orbit.u[i])), normal);
  };
  double turns = 0;
  double changes = 0;
  for (int i = 1; i < steps; ++i) {
    const Vector3 change = scaled_plus(-1.0, turn(i - 1), turn(i));
    turns += dot(turn(i), turn(i));
    changes += dot(change, change);
  }
  const double phase = turns > 0 ? std::sqrt(changes / turns) : 0;

  Orbit fine{orbit.weight, {orbit.t[0]}, {orbit.u[0]}};
  fine.t.reserve(orbit.t.size());
  fine.u.reserve(orbit.t.size());
  for (int i = 0; i < steps; ++i) {
    const double largest = std::max(phase, std::sqrt(dot(turn(i), turn(i))));
    const int parts = static_cast<int>(std::min(largest / kFinestTurn, 255.0)) + 1;
    const int first = std::clamp(i - 1, 0, steps - 3);
    for (int part = 1; part < parts; ++part) {
      const double t = std::lerp(orbit.t[i], orbit.t[i + 1], 1.0 * part / parts);
      Vector3 u{};
      for (int j = first; j < first + 4; ++j) {  // the cubic through four points
        double weight = 1;
        for (int k = first; k < first + 4; ++k)
          weight *= k == j ? 1 : (t - orbit.t[k]) / (orbit.t[j] - orbit.t[k]);
        u = scaled_plus(weight, orbit.u[j], u);
      }
      fine.t.push_back(t);
      fine.u.push_back(u);
    }
    fine.t.push_back(orbit.t[i + 1]);
    fine.u.push_back(orbit.u[i + 1]);
  }
  return fine;
}

FarField::FarField(const PhotonGrid& photons, double ev_per_frequency, int padding)
    : ev_per_frequency_(ev_per_frequency), padding_(padding) {
  for (int i = 0; i <= photons.count; ++i) edges_.push_back(photons.at(i - 0.5));
}

FarSpectrum FarField::spectrum_of(const Orbit& fine, const Vector3& direction, double electron_ev) {
  using namespace physics;
  electron_ev_ = electron_ev;
  const auto unit = [](const Vector3& v) { return scaled(inverse_root(dot(v, v)), v); };
  const Vector3 n = unit(direction);
  const Vector3 first =
      unit(cross_plus(std::abs(n[1]) < 0.9 ? Vector3{0, 1, 0} : Vector3{1, 0, 0}, n, {}));
  const Vector3 second = cross_plus(n, first, {});
  const std::size_t points = fine.t.size();
  potential_.resize(points);
  for (auto* values : {&tau_, &energy_before_, &roughness_before_}) values->assign(points, 0);
  double last_pace = 0;
  double last_span = 0;
  Complex last_field;
  for (std::size_t i = 0; i < points; ++i) {
    const Complex across(dot(fine.u[i], first), dot(fine.u[i], second));
    const double along = dot(fine.u[i], n);
    const double gamma = std::sqrt(gamma_squared(fine.u[i]));
    const double inverse_slip =
        (gamma + along) / (1 + square(across.real()) + square(across.imag()));
    potential_[i] = across * inverse_slip;
    const double pace = 1 / (gamma * inverse_slip);  // dtau / dt
    const double mean_pace = (pace + std::exchange(last_pace, pace)) / 2;
    if (i == 0) continue;
    const double span = mean_pace * (fine.t[i] - fine.t[i - 1]);
    const Complex field = (potential_[i] - potential_[i - 1]) * (1 / span);
    const auto squared = [](Complex z) { return square(z.real()) + square(z.imag()); };
    tau_[i] = tau_[i - 1] + span;
    energy_before_[i] = energy_before_[i - 1] + squared(field) * span;
    roughness_before_[i] = roughness_before_[i - 1] +
                           (i > 1 ? 2 * squared(field - last_field) / (span + last_span) : 0);
    last_field = field;
    last_span = span;
  }
  FarSpectrum spectrum{std::vector<double>(edges_.size() - 1)};
  spectrum.work = static_cast<double>(points);
  add_piece(0, points - 1, spectrum);
  return spectrum;
}

void FarField::add_piece(std::size_t first, std::size_t end, FarSpectrum& spectrum) {
  const double negligible = kNegligibleShare * energy_before_.back();
  if (!(energy_in(first, end) > 10 * negligible)) return;
  for (const std::size_t start = first; energy_in(start, first + 1) < negligible;) ++first;
  for (const std::size_t stop = end; energy_in(end - 1, stop) < negligible;) --end;
  const double frequency =
      std::sqrt((roughness_before_[end] - roughness_before_[first + 1]) / energy_in(first, end));
  const double samples = (tau_[end] - tau_[first]) * kOversampling * frequency / kPi;
  if (samples <= kMostSamples || end - first < 8) {
    return transform(
        first, end,
        std::bit_ceil(static_cast<std::size_t>(std::clamp(samples, 64.0, kMostSamples))), spectrum);
  }
  const auto power = [&](std::size_t i) { return energy_in(i, i + 1) / (tau_[i + 1] - tau_[i]); };
  std::size_t weakest = first + (end - first) / 4;
  for (std::size_t i = weakest; i < end - (end - first) / 4; ++i) {
    if (power(i) < power(weakest)) weakest = i;
  }
  add_piece(first, weakest, spectrum);
  add_piece(weakest, end, spectrum);
}

void FarField::transform(std::size_t first, std::size_t end, std::size_t samples,
                         FarSpectrum& spectrum) {
  const double spacing = (tau_[end] - tau_[first]) / static_cast<double>(samples);
  const std::size_t size = samples * padding_;
  field_.assign(size, 0);
  Complex last = potential_[first];
  for (std::size_t j = 0, i = first; j < samples; ++j) {
    const double tau = tau_[first] + static_cast<double>(j + 1) * spacing;
    while (i + 1 < end && tau_[i + 1] < tau) ++i;
    const Complex potential = potential_[i] + (potential_[i + 1] - potential_[i]) *
                                                  ((tau - tau_[i]) / (tau_[i + 1] - tau_[i]));
    field_[j] = potential - std::exchange(last, potential);
  }
  fft_.fwd(waves_, field_);
  spectrum.work += 2 * static_cast<double>(size);

  const double per_wave = 1 / (static_cast<double>(size) * spacing);
  const double ev_per_wave = ev_per_frequency_ * 2 * kPi * per_wave;
  const double per_electron = 1 / electron_ev_;
  const double phase_per_wave = kPi / static_cast<double>(size);
  const auto photon_at = [&](double wave) {
    return ev_per_wave * wave / (1 + ev_per_wave * wave * per_electron);
  };
  std::size_t edge = 0;  // the first above the wave's lowest photon
  double low = 0;
  for (std::size_t k = 0; k < size / 2; ++k) {
    const double high = photon_at(static_cast<double>(k) + 0.5);
    const double photon = (low + high) / 2;
    const auto squared = [](Complex z) { return square(z.real()) + square(z.imag()); };
    // Each sample is a mean over the spacing, which has damped its wave by sinc.
    const double phase = square(phase_per_wave * static_cast<double>(k));
    const double left = 1 - photon * per_electron;
    const double energy = (squared(waves_[k]) + (k > 0 ? squared(waves_[size - k]) : 0)) *
                          per_wave * (1 + phase * (1.0 / 3 + phase * (1.0 / 15))) * left * left *
                          left;
    spectrum.total += energy;
    spectrum.times_energy += energy * photon;
    spectrum.over_energy += energy / photon;
    if (edge > 0 && edge < edges_.size() && high < edges_[edge]) {
      spectrum.in_bins[edge - 1] += energy;
      low = high;
    }
    const double density = low < high ? energy / (high - low) : 0;
    for (; low < high && edge < edges_.size(); ++edge) {
      const double stop = std::min(edges_[edge], high);
      if (edge > 0) spectrum.in_bins[edge - 1] += density * (stop - low);
      low = stop;
      if (edges_[edge] > high) break;
    }
    low = high;
  }
}

}  // namespace dualwake
