#pragma once

#include <deque>

#include "gpu/step/device_fields.hpp"
#include "gpu/step/device_layers.hpp"
#include "gpu/step/tile_records.hpp"

namespace dualwake::gpu {

/// All that the device holds of a run. The host's state keeps the ledgers, the antennas and, in the
/// laboratory's frame, the charge that never moves.
template <class Real>
struct DeviceState {
  explicit DeviceState(State<Real>& state) : host(state), box(box_of(state)), fields(state, box) {
    for (int s = 0; s < std::ssize(state.deck.species); ++s)
      species.emplace_back(state.deck.species[s], state.domain.schema(s), box, scratch);
    if (box.frame.moves()) layers.emplace(state, box);
  }

  /// Moves to the device whatever the host has put into its tiles.
  void take_from_tiles() {
    for (int s = 0; s < std::ssize(species); ++s) send_from_tiles(s, box, host, species[s]);
    if (layers) layers->take_from_tiles();
  }

  /// Drops the columns that the host has dropped, and adds empty ones.
  void follow_window() {
    for (; box.first_column < host.domain.columns().begin; ++box.first_column) {
      fields.shift(kColumnWidth);
      if (layers) layers->shift();
      box.first_cell += kColumnWidth;
    }
  }

  /// That of a species which rests in the laboratory, as it is stored.
  [[nodiscard]] double rest_uz(int index) const {
    const double uz = box.frame.momentum_from_lab({})[2];
    return host.domain.schema(index).momentum >= 0 ? static_cast<Real>(uz) : uz;
  }

  State<Real>& host;
  Box box;
  SharedScratch scratch;
  DeviceFields<Real> fields;
  std::deque<DeviceSpecies<Real>> species;
  std::optional<DeviceLayers<Real>> layers;

 private:
  static Box box_of(const State<Real>& state) {
    const Layout& layout = state.plan.layout;
    return {.harmonics = layout.harmonics(),
            .rows = state.deck.grid.rows,
            .frame = state.deck.frame,
            .dt = state.plan.dt,
            .cells = state.domain.cells().size(),
            .columns = state.domain.columns().size(),
            .stride = layout.stride(),
            .nr = state.deck.grid.nr,
            .tiles = layout.tiles_per_column(),
            .periodic = state.deck.grid.periodic_z,
            .first_column = static_cast<int>(state.domain.columns().begin),
            .first_cell = state.domain.cells().begin};
  }
};

/// Calls `call` with the shape's order as a constant.
template <class Call>
void with_shape(int shape, const Call& call) {
  if (shape == 1) return call(std::integral_constant<int, 1>());
  shape == 2 ? call(std::integral_constant<int, 2>()) : call(std::integral_constant<int, 3>());
}

}  // namespace dualwake::gpu
