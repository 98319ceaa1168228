// How many azimuthal modes the lasers, the wake and the bunches need.

#include <fmt/format.h>

#include <algorithm>
#include <complex>
#include <numeric>
#include <utility>

#include "planning/choices/choices.hpp"

namespace dualwake {
namespace {

/// Of a pulse's energy.
constexpr double kMostBeyondModes = 0.005;

/// Whether a bunch is in a pulse, or catches up with it.
bool meets_pulse(const Conditions& conditions, const Species& beam, std::size_t index) {
  const Pulse& pulse = conditions.plan.pulses[index];
  const Laser& laser = conditions.deck.lasers[index];
  const double lag = group_lag(pulse, conditions.wake_density, conditions.path);
  const BeamShape& shape = conditions.shape_at_start(beam);
  return laser.direction < 0 || shape.z + 1.5 * shape.length + lag > laser.center - pulse.behind;
}

/// The fewest modes that leave out under 10% of a beam's density, in the L2 norm; or kMaxModes + 1.
/// Nothing on the grid is narrower than `blur`.
int modes_for_shape(const BeamShape& shape, double blur) {
  constexpr int kRings = 48;
  constexpr int kAngles = 8 * kMaxModes;
  const double wide = std::max(shape.wide, blur);
  const double narrow = std::max(shape.narrow, blur);
  const std::complex<double> centre(shape.x, shape.y);
  if (std::abs(centre) > kMaxModes * wide) return kMaxModes + 1;
  const double first = std::max(std::abs(centre) - 3 * wide, 0.0);
  const double spacing = (std::abs(centre) + 3 * wide - first) / kRings;
  const std::complex<double> upright = std::polar(1.0, -shape.tilt);
  double total = 0;
  std::array<double, kMaxModes> by_mode{};
  for (int j = 0; j < kRings; ++j) {
    const double r = first + (j + 0.5) * spacing;
    std::array<std::complex<double>, kMaxModes> amplitudes{};
    for (int a = 0; a < kAngles; ++a) {
      const std::complex<double> turn = std::polar(1.0, 2 * kPi * a / kAngles);
      const std::complex<double> at = (r * turn - centre) * upright;
      std::complex<double> term =
          std::exp(-(square(at.real() / wide) + square(at.imag() / narrow)) / 2);
      total += r * kAngles * std::norm(term);
      for (auto& amplitude : amplitudes) amplitude += std::exchange(term, term * turn);
    }
    for (int m = 0; m < kMaxModes; ++m)
      by_mode[m] += (m > 0 ? 2 : 1) * r * std::norm(amplitudes[m]);
  }
  std::partial_sum(by_mode.begin(), by_mode.end(), by_mode.begin());
  return static_cast<int>(std::ranges::lower_bound(by_mode, 0.99 * total) - by_mode.begin()) + 1;
}

}  // namespace

std::string why_third_mode(const Conditions& conditions) {
  const Deck& deck = conditions.deck;
  for (std::size_t i = 0; i < conditions.wakes.size(); ++i) {
    const double a0 = conditions.wakes[i].a0;
    // A circular pulse drives a round wake.
    if (conditions.plan.pulses[i].major_axis() < 0.75 || a0 < 0.5) continue;
    const auto shakes = [&](const Species& one) {
      return one.is_beam() && meets_pulse(conditions, one, i);
    };
    const char* effect = conditions.traps_electrons() ? "shakes the sheath that traps a beam"
                         : std::ranges::any_of(deck.species, shakes) ? "shakes a bunch"
                         : a0 >= 1.5 ? "drives a wake that is not round"
                                     : nullptr;
    if (effect == nullptr) continue;
    return fmt::format("laser '{}' is strong and linearly polarised, and {}", deck.lasers[i].name,
                       effect);
  }
  return {};
}

int modes_for_field(const Conditions& conditions, const Species& beam) {
  constexpr double kNegligible = 0.01;
  // Wakes, over the field at which they break.
  const auto wake_of = [&](const Species& one) {
    return has_smooth_field(one)
               ? conditions.shape_at_start(one).weight / (2 * kPi * conditions.skin_depth())
               : 0;
  };
  double strongest = 0;
  for (const WakeScales& wake : conditions.wakes)
    strongest = std::max(strongest, square(wake.a0) / 2);
  for (const Species& other : conditions.deck.species)
    strongest = std::max(strongest, wake_of(other));
  if (wake_of(beam) < kNegligible * std::min(strongest, 1.0)) return 1;
  const BeamShape waist = conditions.shape_at_waist(beam);
  const double blur = conditions.row_height_at(waist) / 2;
  return std::max(modes_for_shape(conditions.shape_at_start(beam), blur),
                  modes_for_shape(waist, blur));
}

Chosen<int> choose_modes(const Conditions& conditions) {
  const Deck& deck = conditions.deck;
  Chosen<int> chosen{2, deck.lasers.empty() ? "one for a round wake, and one for hosing"
                                            : "one for a round wake, and one for the laser"};
  const auto at_least = [&](int modes, const std::string& reason) {
    if (modes > chosen.value) chosen = {std::min(modes, kMaxModes), reason};
  };
  for (std::size_t i = 0; i < deck.lasers.size(); ++i) {
    const Pulse& pulse = conditions.plan.pulses[i];
    int modes = 2;
    while (pulse.share_beyond(modes) > pulse.left_out + kMostBeyondModes) ++modes;
    at_least(modes, fmt::format("fewer cannot carry laser '{}'", deck.lasers[i].name));
  }
  if (const std::string reason = why_third_mode(conditions); !reason.empty())
    at_least(chosen.value + 1, reason);
  for (const Species& species : deck.species) {
    if (!has_smooth_field(species)) continue;
    at_least(modes_for_field(conditions, species),
             fmt::format("bunch '{}' is off axis, or not round", species.name));
  }
  return chosen;
}

}  // namespace dualwake
