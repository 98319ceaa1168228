#pragma once

// With a mirror, a particle also stands for its image, so half of a plasma's ring is enough.

#include <algorithm>

#include "core/deck/deck.hpp"

namespace dualwake {

/// Half rings lie at other angles than whole ones. Their serial numbers start here, so that an id
/// never means two places; it still fits the 53 bits of a double.
inline constexpr std::uint64_t kFirstHalfRingSerial = std::uint64_t{1} << 40U;

/// Whether a mirror halves a plasma's rings in a zone. A dopant stays whole: it costs little, and
/// its electrons are the beam. So do rings too sparse for the modes, which need their random
/// angles.
inline bool has_half_rings(const Deck& deck, const Species& species, const Zone& zone) {
  const auto electrons = [](const Species& one) {
    return one.plasma ? one.plasma->density * one.responding_electrons() : 0;
  };
  if (species.test || zone.count[2] < 2 * deck.grid.modes) return false;
  const auto outweighs = [&](const Species& other) {
    return electrons(other) > 10 * electrons(species);
  };
  return !species.ionizes() || std::ranges::none_of(deck.species, outweighs);
}

/// A mirror lets an even ring lie in two ways: astride the plane, or with two particles in it.
/// Spokes of four would alias a strong laser's third harmonic in theta into mode 1, so such rings
/// take turns. Larger ones alias less, and all lie astride, which saves a particle.
inline bool half_rings_take_turns(const Deck& deck, const Zone& zone) {
  return zone.count[2] == 4 && deck.grid.modes > 1;
}

/// On average.
inline double loaded_per_cell(const Deck& deck, const Species& species, const Zone& zone,
                              bool mirrored) {
  const auto [per_z, per_row, per_ring] = zone.count;
  if (!mirrored || !has_half_rings(deck, species, zone)) return per_z * per_row * per_ring;
  const int astride = (per_ring + 1) / 2;
  return per_z * per_row * (astride + (half_rings_take_turns(deck, zone) ? 0.5 : 0));
}

/// The first serial number of a cell's whole rings.
inline std::uint64_t first_serial(const Grid& grid, const Plasma& plasma, std::int64_t cell,
                                  int row) {
  return (cell * grid.nr + row) * plasma.most_per_cell();
}
inline int row_of_serial(const Grid& grid, const Plasma& plasma, std::uint64_t serial) {
  return static_cast<int>(serial % kFirstHalfRingSerial / plasma.most_per_cell() % grid.nr);
}
inline int layer_of_serial(const Grid& grid, const Plasma& plasma, std::uint64_t serial) {
  const Zone& zone = plasma.zone_of(grid, row_of_serial(grid, plasma, serial));
  return static_cast<int>(serial % kFirstHalfRingSerial % plasma.most_per_cell()) /
         (zone.count[1] * zone.count[2]);
}

}  // namespace dualwake
