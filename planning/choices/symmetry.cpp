// Whether the run has a mirror plane, which halves its work.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/deck/formula.hpp"
#include "core/particles/particle_array.hpp"
#include "modes/birth/rings.hpp"
#include "planning/choices/choices.hpp"

namespace dualwake {
namespace {

/// Narrows down the planes through the axis that everything in a deck is symmetric about. Test
/// species do not count, since they leave the fields alone.
class MirrorSearch {
 public:
  void add_laser(const Laser& laser, double twisted_share) {
    const std::string key = "laser." + laser.name;
    const auto& [x, y] = laser.jones;
    if (std::abs((std::conj(x) * y).imag()) > kTolerance)
      return rule_out(key, "is not linearly polarised");
    if (twisted_share > kTolerance) return rule_out(key, "is not round");
    const std::complex<double> phase = std::conj(std::abs(x) > std::abs(y) ? x : y);
    along(key, "is polarised", (x * phase).real(), (y * phase).real());
  }

  void add_species(const Species& species) {
    const std::string key = "species." + species.name;
    if (species.plasma) {
      const Plasma& plasma = *species.plasma;
      along(key + ".drift_u", "points", plasma.drift_u[0], plasma.drift_u[1]);
      if (plasma.thermal_u[0] != plasma.thermal_u[1]) along_x_or_y(key + ".thermal_u");
    }
    if (species.bunch) {
      const Bunch& bunch = *species.bunch;
      along(key + ".bunch", "is off axis", bunch.center[0], bunch.center[1]);
      if (bunch.sigma[0] != bunch.sigma[1] || bunch.emittance[0] != bunch.emittance[1] ||
          bunch.astigmatism != 0)
        along_x_or_y(key + ".bunch");
    }
    for (const InitialParticle& particle : species.particles) {
      along(key, "has a particle", particle.position[0], particle.position[1]);
      along(key, "has a particle that moves", particle.momentum[0], particle.momentum[1]);
    }
  }

  /// Samples could miss where a formula is not symmetric, so only E_z(r, z) is known to be.
  void add_external(const Deck& deck) {
    constexpr std::array kNames{"Ex", "Ey", "Ez", "Bx", "By", "Bz"};
    for (std::size_t c = 0; c < kNames.size(); ++c) {
      if (deck.external[c].empty()) continue;
      const Formula formula(deck.external[c], Formula::Variables::kXYZR);
      if (c != kZ || formula.uses("x") || formula.uses("y"))
        rule_out(std::string("external.") + kNames[c], "is not known to be symmetric");
    }
  }

  void rule_out(const std::string& key, const std::string& text) {
    if (obstacle_.empty()) obstacle_ = key + " " + text;
  }

  [[nodiscard]] const std::string& obstacle() const { return obstacle_; }
  [[nodiscard]] Mirror mirror() const { return left_.empty() ? Mirror{} : left_.front(); }

 private:
  static constexpr double kTolerance = 1e-9;

  static double degrees(Mirror mirror) { return std::atan2(mirror.y, mirror.x) * 180 / kPi + 0.0; }

  void along(const std::string& key, const std::string& verb, double x, double y) {
    if ((x == 0 && y == 0) || !obstacle_.empty()) return;
    const double length = std::hypot(x, y) * (x < -kTolerance * std::abs(y) ? -1 : 1);
    const Mirror mirror{x / length, y / length};
    keep({mirror}, key, fmt::format("{} at {:.6g} degrees from x", verb, degrees(mirror)));
  }

  void along_x_or_y(const std::string& key) {
    keep({{1, 0}, {0, 1}}, key, "differs between x and y");
  }

  void keep(std::vector<Mirror> allowed, const std::string& key, const std::string& text) {
    if (left_.empty()) {
      left_ = std::move(allowed);
      first_demand_ = key + " " + text;
      return;
    }
    std::erase_if(left_, [&](Mirror one) {
      return std::ranges::none_of(allowed, [&](Mirror other) {
        return std::abs(one.x * other.y - one.y * other.x) < kTolerance;
      });
    });
    if (left_.empty()) rule_out(key, text + ", while " + first_demand_);
  }

  std::vector<Mirror> left_;  ///< empty while any will do
  std::string first_demand_, obstacle_;
};

/// The key of a list of tracked ids with one that was loaded in a half ring, or in a whole ring
/// that a mirror would halve; empty if there is none.
std::string ids_from(const Deck& deck, bool half_rings) {
  for (const Species& species : deck.species) {
    if (!species.track) continue;
    for (const std::uint64_t id : species.track->ids) {
      const int source = loading_species(id);
      if (source >= std::ssize(deck.species)) continue;
      const std::optional<Plasma>& plasma = deck.species[source].plasma;
      if (!plasma) continue;
      const Zone& zone =
          plasma->zone_of(deck.grid, row_of_serial(deck.grid, *plasma, serial_of(id)));
      if (has_half_rings(deck, deck.species[source], zone) &&
          (serial_of(id) >= kFirstHalfRingSerial) == half_rings)
        return "species." + species.name + ".track.ids";
    }
  }
  return {};
}

}  // namespace

Chosen<std::optional<Mirror>> choose_symmetry(const Deck& deck, const std::vector<Pulse>& pulses,
                                              DeckMessages& faults) {
  MirrorSearch search;
  for (std::size_t i = 0; i < pulses.size(); ++i)
    search.add_laser(deck.lasers[i], pulses[i].twisted_share());
  for (const Species& species : deck.species) {
    if (species.test) continue;
    search.add_species(species);
    if (species.feels_external()) search.add_external(deck);
  }
  if (const std::string key = ids_from(deck, false); !key.empty())
    search.rule_out(key, "has ids from a run with numerics.symmetry = \"none\"");

  std::string reason = search.obstacle();
  const Symmetry asked = deck.numerics.symmetry;
  if (asked == Symmetry::kNone) reason = "as numerics.symmetry asks";
  // Noise may make a round driver hose in any direction, which a mirror would forbid.
  if (asked == Symmetry::kAuto && deck.lasers.empty() && reason.empty())
    reason = "no laser singles out a plane";
  if (reason.empty()) return {search.mirror(), ""};
  if (asked == Symmetry::kMirror) {
    faults.add("numerics.symmetry",
               R"(the deck has no mirror plane, since {}; use "auto" or "none")", reason);
  } else if (const std::string key = ids_from(deck, true); !key.empty()) {
    faults.add(
        key,
        "has ids from a run with numerics.symmetry = \"mirror\", and this run has no mirror: {}",
        reason);
  }
  return {std::nullopt, reason};
}

}  // namespace dualwake
