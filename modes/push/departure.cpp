#include "modes/push/departure.hpp"

#include <fmt/format.h>

#include <limits>

#include "core/grid/tile_particles.hpp"
#include "modes/physics/scalar.hpp"

namespace dualwake {

template <class Real>
void send_away(const Deck& deck, const Domain<Real>& domain, int species, int index,
               Tile<Real>& tile, std::vector<WallCharge>& on_wall) {
  ParticleArray<Real>& particles = tile.species[species];
  const ParticleSchema& schema = domain.schema(species);
  const Layout& layout = domain.layout();
  const TileBox& box = tile.box;
  const Vector3 place = grid_place(particles, index);
  const double r = physics::row_at(deck.grid.rows, std::sqrt(square(place[0]) + square(place[1])));
  const double z = place[2] + box.half_width();
  if (!(r < box.first_row + 2 * kTileRows && std::abs(place[2]) < kMaxColumnWidth)) {
    const double micron = si::kMicron / deck.units.length;
    throw RunError(fmt::format(
        "a particle of '{}' has a position that is not finite, near z = {:.5g} um, r = {:.3g} um. "
        "Check any external field for NaN there, or try a smaller time.courant",
        deck.species[species].name, deck.units.z_in_microns(static_cast<double>(box.origin())),
        layout.radial().radius(box.first_row + 0.5 * kTileRows) / micron));
  }

  // The kernel's radius may differ from this one in its last bit, so go by the nearest edge.
  const int last_row = std::min(box.first_row + kTileRows, deck.grid.nr);
  const double blur =
      (deck.grid.rows.is_uniform() ? 4 : 8) * std::numeric_limits<Real>::epsilon() * last_row;
  const int forward = (z >= box.width() ? 1 : 0) - (z < 0 ? 1 : 0);
  const int outward =
      (r >= last_row - blur ? 1 : 0) - (box.first_row > 0 && r < box.first_row + blur ? 1 : 0);
  std::int64_t shift = 0;
  const bool at_wall = outward > 0 && last_row == deck.grid.nr;
  bool lost = at_wall;
  if (forward != 0) {
    const std::int64_t column = layout.column_at(box.cells.begin) + forward;
    shift = box.origin() - layout.tile_box(column, 0).origin();
    lost = lost || !(deck.grid.periodic_z || domain.partition().all().contains(column));
  }

  if (lost) {
    const double weight = particles.column(ParticleSchema::kWeight)[index];
    const Species& kind = deck.species[species];
    const Vector3 u = deck.frame.momentum_to_lab(momentum_of(schema, particles, index));
    const Ledger loss{.lost_charge = weight * charge_of(kind, schema, particles, index),
                      .lost_energy = weight * kind.mass * kinetic_of(u)};
    if (!deck.frame.moves()) {
      tile.ledgers[species] += loss;
    } else if (at_wall) {
      // What streams out at the back is what a laboratory window would have left behind.
      tile.events.push_back({species, static_cast<double>(box.origin()) + place[2], loss});
      const double inward =
          std::min(1.0, deck.grid.rows.distance(last_row) / std::hypot(place[0], place[1]));
      if (!kind.test)
        on_wall.push_back({{inward * place[0], inward * place[1], place[2]}, loss.lost_charge});
    }
  } else {
    particles.column(ParticleSchema::kZ)[index] += static_cast<Real>(shift);
    if (schema.precise) particles.wide(ParticleSchema::kZ)[index] += static_cast<double>(shift);
    Bytes& outbox = tile.outboxes[outbox_index(forward, outward)];
    outbox.push_back(static_cast<std::byte>(species));
    particles.pack_one(index, outbox);
  }
  particles.remove(index);
}

template void send_away(const Deck&, const Domain<float>&, int, int, Tile<float>&,
                        std::vector<WallCharge>&);
template void send_away(const Deck&, const Domain<double>&, int, int, Tile<double>&,
                        std::vector<WallCharge>&);

}  // namespace dualwake
