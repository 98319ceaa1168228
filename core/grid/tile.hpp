#pragma once

#include <array>
#include <vector>

#include "core/grid/layout.hpp"
#include "core/grid/ledger.hpp"
#include "core/particles/particle_array.hpp"

namespace dualwake {

/// A tile's outbox for the neighbour at an offset of -1, 0 or 1 in each direction.
constexpr int outbox_index(int z_offset, int r_offset) {
  return 3 * (z_offset + 1) + r_offset + 1;
}

template <class Real>
struct Tile {
  Tile(TileBox place, const std::vector<ParticleSchema>& schemas)
      : box(place),
        species(schemas.begin(), schemas.end()),
        fixed_charge(schemas.size()),
        ledgers(schemas.size()) {}

  /// In the order that ColumnContents describes.
  void pack(Bytes& bytes) const {
    for (const auto& particles : species) particles.pack(bytes);
    for (const auto& charge : fixed_charge) append_sequence(bytes, charge);
    append_sequence(bytes, background);
    pack_ledgers(ledgers, bytes);
  }

  void unpack(ByteReader& reader) {
    for (auto& particles : species) particles.unpack(reader);
    for (auto& charge : fixed_charge) reader.read_sequence(charge);
    reader.read_sequence(background);
    unpack_ledgers(ledgers, reader);
  }

  TileBox box;
  std::vector<ParticleArray<Real>> species;
  /// Deposit buffers for the charge of each immobile species; empty for none.
  std::vector<std::vector<double>> fixed_charge;
  std::vector<double> background;  ///< the same for the charge that makes plasma start neutral
  std::vector<Ledger> ledgers;

  // The rest lasts for one step.
  AlignedVector<Real> current;    ///< deposit buffer; empty for none
  std::array<Bytes, 9> outboxes;  ///< records, each a species index byte and a particle
  int pushed = 0;
  int ions_examined = 0;
};

}  // namespace dualwake
