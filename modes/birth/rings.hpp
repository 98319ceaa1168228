#pragma once

// Where a plasma's particles lie around the axis. With a mirror, a particle also stands for its
// image, so half of a ring is enough.

#include <complex>
#include <cstdint>
#include <vector>

#include "core/deck/deck.hpp"
#include "core/grid/harmonics.hpp"

namespace dualwake {

/// Half rings lie at other angles than whole ones. Their serial numbers start here, so that an id
/// never means two places; it still fits the 53 bits of a double.
inline constexpr std::uint64_t kFirstHalfRingSerial = std::uint64_t{1} << 40U;

/// Whether a mirror halves a plasma's rings in a zone. A dopant stays whole: it costs little, and
/// its electrons are the beam. So do rings whose half would be too sparse for the modes.
bool has_half_rings(const Deck& deck, const Species& species, const Zone& zone);

/// On average.
double loaded_per_cell(const Deck& deck, const Species& species, const Zone& zone, bool mirrored);

/// Which of a species' rings this is: its layer from z = 0, and its number from the axis.
struct RingIndex {
  std::int64_t layer = 0;
  int radial = 0;
};

struct RingPoint {
  std::complex<double> place;
  double particles = 1;  ///< of the whole ring that it stands for
};

struct RingSite {
  double radius = 0;
  RingIndex index;
  std::uint64_t first_id = 0;
};

/// Spaces a ring's particles evenly. It is turned against the rings next to it, so that together
/// they fill all angles: spokes would alias into the modes, and trap a beam from a few azimuths
/// only. With numerics.loading = "plain", whole rings lie at random angles, and half rings in
/// spokes.
void place_ring(const Deck& deck, const RingSite& site, const Zone& zone,
                std::optional<Mirror> halved, std::vector<RingPoint>& points);

/// The first serial number of a cell's whole rings.
inline std::uint64_t first_serial(const Grid& grid, const Plasma& plasma, std::int64_t cell,
                                  int row) {
  return (cell * grid.nr + row) * plasma.most_per_cell();
}
inline int row_of_serial(const Grid& grid, const Plasma& plasma, std::uint64_t serial) {
  return static_cast<int>(serial % kFirstHalfRingSerial / plasma.most_per_cell() % grid.nr);
}
inline RingIndex ring_of_serial(const Grid& grid, const Plasma& plasma, std::uint64_t serial) {
  const int row = row_of_serial(grid, plasma, serial);
  const auto [per_z, per_row, per_ring] = plasma.zone_of(grid, row).count;
  const int ring =
      static_cast<int>(serial % kFirstHalfRingSerial % plasma.most_per_cell()) / per_ring;
  const auto cell =
      static_cast<std::int64_t>(serial % kFirstHalfRingSerial / plasma.most_per_cell() / grid.nr);
  return {cell * per_z + ring / per_row, row * per_row + ring % per_row};
}

}  // namespace dualwake
