#include "modes/birth/rings.hpp"

#include <algorithm>
#include <utility>

#include "core/particles/particle_array.hpp"
#include "core/support/random.hpp"

namespace dualwake {
namespace {

void place_evenly(double radius, int count, double turns, std::vector<RingPoint>& points) {
  points.assign(count, {});
  const std::complex<double> turn = std::polar(1.0, 2 * kPi / count);
  std::complex<double> place = std::polar(radius, 2 * kPi * turns);
  for (RingPoint& point : points) point.place = std::exchange(place, place * turn);
}

/// With their images, the points are a regular ring of `count`. They take turns between the sides
/// of the mirror, from a random one, so that the plasma looks whole. A point in the plane is its
/// own image; an odd count's lies at a random end.
void place_in_spokes(double radius, int count, bool astride, Mirror mirror, double draw,
                     std::vector<RingPoint>& points) {
  const auto quarter = static_cast<int>(4 * draw);
  const double end = quarter < 2 ? radius : -radius;
  const std::complex<double> half_turn = std::polar(1.0, kPi / count);
  std::complex<double> turned = astride ? half_turn : 1;
  points.resize(astride ? (count + 1) / 2 : count / 2 + 1);
  for (int k = 0; k < std::ssize(points); ++k, turned *= half_turn * half_turn) {
    const int half_turns = 2 * k + (astride ? 1 : 0);
    points[k] = {end * std::complex(mirror.x, mirror.y) *
                     ((k + quarter) % 2 == 0 ? turned : std::conj(turned)),
                 half_turns % count == 0 ? 1.0 : 2.0};
  }
}

/// Spokes of four would alias a strong laser's third harmonic in theta into mode 1, so such rings
/// lie astride the mirror and in it by turns.
bool spokes_take_turns(const Deck& deck, const Zone& zone) {
  return zone.count[2] == 4 && deck.grid.modes > 1;
}

void place_on_spiral(double radius, int count, int loaded, RingIndex index, double draw,
                     std::vector<RingPoint>& points) {
  // Turns by the golden section of the particles' spacing put what a ring lacks of being round at
  // short waves along z, which the filter removes. A pair lacks so much that only the shortest do.
  constexpr double kGoldenSection = 2 - std::numbers::phi;
  const double per_layer = loaded == 2 ? 0.5 : kGoldenSection;
  const double spacings = per_layer * static_cast<double>(index.layer) +
                          (std::numbers::sqrt2 - 1) * index.radial + draw;
  place_evenly(radius, loaded, (spacings - std::floor(spacings)) / loaded, points);
  for (RingPoint& point : points) point.particles = 1.0 * count / loaded;
}

}  // namespace

bool has_half_rings(const Deck& deck, const Species& species, const Zone& zone) {
  if (species.test || zone.count[2] < 2 * deck.grid.modes) return false;
  if (deck.numerics.loading == Loading::kQuiet) return species.role != Role::kDopant;
  const auto electrons = [](const Species& one) {
    return one.plasma ? one.plasma->density * one.responding_electrons() : 0;
  };
  const auto outweighs = [&](const Species& other) {
    return electrons(other) > 10 * electrons(species);
  };
  return !species.ionizes() || std::ranges::none_of(deck.species, outweighs);
}

double loaded_per_cell(const Deck& deck, const Species& species, const Zone& zone, bool mirrored) {
  const auto [per_z, per_row, per_ring] = zone.count;
  if (!mirrored || !has_half_rings(deck, species, zone)) return per_z * per_row * per_ring;
  const int half = (per_ring + 1) / 2;
  return per_z * per_row * (half + (spokes_take_turns(deck, zone) ? 0.5 : 0));
}

void place_ring(const Deck& deck, const RingSite& site, const Zone& zone,
                std::optional<Mirror> halved, std::vector<RingPoint>& points) {
  const int count = zone.count[2];
  const Random random(deck.numerics.seed);
  const bool takes_turns = halved && spokes_take_turns(deck, zone);
  // Half of a ring of four is too few for a spiral.
  if (deck.numerics.loading == Loading::kQuiet && !takes_turns) {
    const double draw =
        random.uniform(make_id(0, loading_species(site.first_id)), Draw::kRingAngle)[0];
    return place_on_spiral(site.radius, count, halved ? (count + 1) / 2 : count, site.index, draw,
                           points);
  }
  const double draw = random.uniform(site.first_id, Draw::kRingAngle)[0];
  if (!halved) return place_evenly(site.radius, count, draw, points);
  const bool astride = !takes_turns || (site.index.layer + site.index.radial) % 2 == 0;
  place_in_spokes(site.radius, count, astride, *halved, draw, points);
}

}  // namespace dualwake
