#include "gpu/step/device_layers.hpp"

#include "modes/deposit/shape.hpp"

namespace dualwake::gpu {

template <class Real>
DeviceLayers<Real>::DeviceLayers(State<Real>& state, const Box& box)
    : state_(state),
      box_(box),
      streaming_(*state.particles.streaming_layers()),
      steps_(streaming_.layers_per_cell()),
      device_steps_(steps_),
      moved_(box.harmonics.count(), box.cells, box.stride) {
  const std::vector<Species>& species = state.deck.species;
  buffers_.push_back(static_cast<int>(species.size()));  // the background
  for (const bool test : {false, true}) {
    carrying_ = buffers_.size();
    for (int s = 0; s < std::ssize(species); ++s) {
      if (!species[s].mobile && species[s].test == test) buffers_.push_back(s);
    }
  }
  store_ = {{},        device_steps_.pointer(), streaming_.layers_per_cell(), box.harmonics.count(),
            box.cells, box.tiles * kDepositRows};
  charge_ = Buffer<double>(std::size_t{1} * planes_of(buffers_.size()) * box.cells * store_.width);
  store_.charge = charge_.pointer();
}

template <class Real>
void DeviceLayers<Real>::take_from_tiles() {
  std::vector<LayerAddition> additions;
  const auto send = [&] {
    launch(static_cast<int>(additions.size()),
           AddToLayers{store_.charge, additions_.upload(additions)});
    additions.clear();
  };
  for (Tile<Real>& tile : state_.domain.tiles()) {
    const auto first_z = static_cast<int>(tile.box.cells.begin - box_.first_cell);
    const int first_row = tile.box.first_row / kTileRows * kDepositRows;
    for (std::size_t buffer = 0; buffer < buffers_.size(); ++buffer) {
      const std::vector<double> values = std::exchange(tile.charge_buffer(buffers_[buffer]), {});
      for (int at = 0; at < std::ssize(values); ++at) {
        if (values[at] == 0) continue;
        const int plane = at / kLayerValues;
        const int z = first_z + at % kLayerValues / kDepositRows;
        additions.push_back(
            {store_.index(planes_of(buffer) + plane, steps_[plane / store_.harmonics].first, z,
                          first_row + at % kDepositRows),
             values[at]});
      }
    }
    if (additions.size() > 100000) send();
  }
  send();
}

template <class Real>
void DeviceLayers<Real>::copy_to_tiles(std::int64_t column) {
  const int per_plane = kColumnWidth * store_.width;
  const std::size_t count = std::size_t{1} * planes_of(buffers_.size()) * per_plane;
  launch(per_plane, planes_of(buffers_.size()),
         CopyLayerColumn{store_, static_cast<int>(column - box_.first_column) * kColumnWidth,
                         packed_.with_room(count)});
  const std::vector<double> packed = packed_.download(count);
  for (Tile<Real>& tile : state_.domain.column(column)) {
    const double* rows = packed.data() + tile.box.first_row / kTileRows * kDepositRows;
    for (const int buffer : buffers_) {
      std::vector<double> values;
      for (int i = 0; i < planes_of(1) * kColumnWidth; ++i, rows += store_.width)
        values.insert(values.end(), rows, rows + kDepositRows);
      if (std::ranges::count(values, 0.0) < std::ssize(values))
        tile.charge_buffer(buffer) = std::move(values);
    }
  }
}

template <class Real>
void DeviceLayers<Real>::drop_leaving(int most) {
  device_steps_.upload(steps_);
  launch(most * store_.width, planes_of(buffers_.size()), DropLayerCells{store_});
  for (LayerStep& step : steps_) step.first = (step.first + step.leaving) % box_.cells;
  device_steps_.upload(steps_);
}

template <class Real>
void DeviceLayers<Real>::shift() {
  for (LayerStep& step : steps_) step.leaving = kColumnWidth;
  drop_leaving(kColumnWidth);
}

template <class Real>
Planes<double> DeviceLayers<Real>::find_current(Pointer<int> reached) {
  const int shape = state_.deck.numerics.shape;
  for (int layer = 0; layer < store_.layers; ++layer) {
    const double phase = streaming_.phase(layer, state_.step);
    const ShapeWeights before(shape, phase);
    const ShapeWeights after(shape, phase - streaming_.lab_drift());
    // The current through a face is what the cells before it lose.
    double lost = 0;
    for (int k = 0; k < LayerStep::kFaces; ++k) {
      const int cell = k - LayerStep::kFacesBefore - 1;
      lost += before.at(cell) - after.at(cell);
      steps_[layer].flux[k] = cell < before.first + shape ? lost : 0;
    }
  }
  device_steps_.upload(steps_);
  launch(Slices{store_.harmonics, 0, box_.cells, box_.stride},
         FindLayerCurrent{store_, planes_of(carrying_), box_.tiles, reached, moved_.view()});
  return moved_.view();
}

template <class Real>
void DeviceLayers<Real>::advance() {
  for (int layer = 0; layer < store_.layers; ++layer)
    steps_[layer].leaving = streaming_.phase(layer, state_.step) < streaming_.lab_drift() ? 1 : 0;
  drop_leaving(1);
}

template class DeviceLayers<float>;
template class DeviceLayers<double>;

}  // namespace dualwake::gpu
