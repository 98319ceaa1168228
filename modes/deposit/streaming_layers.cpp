#include "modes/deposit/streaming_layers.hpp"

#include <algorithm>
#include <set>

#include "modes/deposit/charge_deposit.hpp"
#include "modes/deposit/shape.hpp"

namespace dualwake {

StreamingLayers::StreamingLayers(const Deck& deck, const Layout& layout, double dt)
    : deck_(deck), harmonics_(layout.harmonics()), lab_drift_(lab_drift_per_step(dt, deck.frame)) {
  std::set<double> offsets;
  for (const Species& species : deck.species) {
    if (!species.plasma) continue;
    for (const Zone& zone : species.plasma->zones) {
      const int layers = zone.count[0] / species.plasma->finer_layers;
      for (int layer = 0; layer < layers; ++layer)
        offsets.insert(layer_offset(layer, layers, deck.frame));
    }
  }
  if (offsets.empty()) offsets.insert(0.5);
  offsets_.assign(offsets.begin(), offsets.end());
}

double StreamingLayers::phase(int layer, std::int64_t step) const {
  const double z = offsets_[layer] - lab_drift_ * static_cast<double>(step);
  return z - std::floor(z);
}

StreamingLayers::Place StreamingLayers::nearest(double z, std::int64_t step) const {
  constexpr int kHalf = kColumnWidth / 2;
  const int cell = std::clamp(static_cast<int>(std::floor(z)) + kHalf, 0, kColumnWidth - 1);
  Place best{.z = INFINITY};
  for (int layer = 0; layer < std::ssize(offsets_); ++layer) {
    const double own = cell - kHalf + phase(layer, step);
    if (std::abs(own - z) < std::abs(best.z - z)) best = {layer, cell, own};
  }
  return best;
}

void StreamingLayers::add(const Place& place, const Vector3& across, double charge,
                          const TileBox& box, std::vector<double>& buffer) const {
  const std::size_t layer_size = std::size_t{kLayerValues} * harmonics_.count();
  buffer.resize(offsets_.size() * layer_size);
  const RingWeights ring(across, box, deck_.numerics.shape, harmonics_, deck_.grid.rows);
  double* rows = &buffer[place.layer * layer_size] + place.cell * kDepositRows + ring.first_row;
  ring.for_each_harmonic(charge, [&](int harmonic, double amount) {
    for (int j = 0; j <= deck_.numerics.shape; ++j)
      rows[harmonic * kLayerValues + j] += amount * ring.shape.weights[j];
  });
}

template <class Real>
void StreamingLayers::carry(const Vector3& from, double to, double charge,
                            std::vector<Move<Real>>& moves) {
  // A deposit reaches less than a cell.
  const int parts = static_cast<int>(std::ceil(std::abs(to - from[2]) / 0.9));
  const auto point = [&](int part) {
    return std::array{static_cast<Real>(from[0]), static_cast<Real>(from[1]),
                      static_cast<Real>(std::lerp(from[2], to, 1.0 * part / parts))};
  };
  for (int part = 0; part < parts; ++part)
    moves.push_back({point(part), point(part + 1), static_cast<Real>(charge)});
}

template <class Real>
void StreamingLayers::add_current(std::int64_t step, Tile<Real>& tile) const {
  const int species = static_cast<int>(deck_.species.size());
  std::vector<const double*> buffers;
  for (int index = 0; index <= species; ++index) {
    const bool counts = index == species || !deck_.species[index].test;
    if (counts && !tile.charge_buffer(index).empty())
      buffers.push_back(tile.charge_buffer(index).data());
  }
  if (buffers.empty()) return;
  const int harmonic_size = tile.box.deposit_size();
  for (int layer = 0; layer < std::ssize(offsets_); ++layer) {
    const ShapeWeights before(deck_.numerics.shape, phase(layer, step));
    const ShapeWeights after(deck_.numerics.shape, phase(layer, step) - lab_drift_);
    for (int harmonic = 0; harmonic < harmonics_.count(); ++harmonic) {
      std::array<Real, kLayerValues> charge;
      const int first = (layer * harmonics_.count() + harmonic) * kLayerValues;
      std::array<double, kLayerValues> sum{};
      for (const double* buffer : buffers) {
        for (int i = 0; i < kLayerValues; ++i) sum[i] += buffer[first + i];
      }
      std::ranges::copy(sum, charge.begin());
      // The current through a face is what the cells before it lose.
      double lost = 0;
      for (int cell = after.first; cell < before.first + deck_.numerics.shape; ++cell) {
        lost += before.at(cell) - after.at(cell);
        Real* faces = &tile.current[harmonics_.at(kZ, harmonic) * harmonic_size +
                                    (kDepositMargin + cell + 1) * kDepositRows];
        for (int i = 0; i < kLayerValues; ++i) faces[i] += static_cast<Real>(lost) * charge[i];
      }
    }
  }
}

template <class Real>
void StreamingLayers::advance(std::int64_t step, Tile<Real>& tile) const {
  const auto layers = static_cast<int>(offsets_.size());
  Bytes& outbox = tile.outboxes[outbox_index(-1, 0)];
  for (int index = 0; index <= std::ssize(deck_.species); ++index) {
    std::vector<double>& buffer = tile.charge_buffer(index);
    for (int layer = 0; layer < layers && !buffer.empty(); ++layer) {
      if (phase(layer, step) >= lab_drift_) continue;
      const std::size_t before = outbox.size();
      append(outbox, kLayerMark);
      append(outbox, LayerRecord{index, layer, layers, harmonics_.count()});
      bool charged = false;
      for (int harmonic = 0; harmonic < harmonics_.count(); ++harmonic) {
        double* cells = buffer.data() + (layer * harmonics_.count() + harmonic) * kLayerValues;
        append(outbox, cells, kDepositRows);
        charged = charged || std::count(cells, cells + kDepositRows, 0.0) < kDepositRows;
        std::fill_n(std::copy(cells + kDepositRows, cells + kLayerValues, cells), kDepositRows, 0);
      }
      if (!charged) outbox.resize(before);
    }
    if (std::ranges::all_of(buffer, [](double value) { return value == 0; }))
      buffer = std::vector<double>();
  }
}

void StreamingLayers::spread(const std::vector<double>& layers, double factor, std::int64_t step,
                             const TileBox& box, std::vector<double>& buffer) const {
  if (layers.empty()) return;
  buffer.resize(std::size_t{1} * harmonics_.count() * box.deposit_size());
  for (int layer = 0; layer < std::ssize(offsets_); ++layer) {
    const ShapeWeights along(deck_.numerics.shape, phase(layer, step));
    for (int harmonic = 0; harmonic < harmonics_.count(); ++harmonic) {
      const double* charge = layers.data() + (layer * harmonics_.count() + harmonic) * kLayerValues;
      for (int k = 0; k <= deck_.numerics.shape; ++k) {
        double* cells = buffer.data() + harmonic * box.deposit_size() +
                        (kDepositMargin + along.first + k) * kDepositRows;
        for (int i = 0; i < kLayerValues; ++i) cells[i] += factor * along.weights[k] * charge[i];
      }
    }
  }
}

template void StreamingLayers::carry(const Vector3&, double, double, std::vector<Move<float>>&);
template void StreamingLayers::carry(const Vector3&, double, double, std::vector<Move<double>>&);
template void StreamingLayers::add_current(std::int64_t, Tile<float>&) const;
template void StreamingLayers::add_current(std::int64_t, Tile<double>&) const;
template void StreamingLayers::advance(std::int64_t, Tile<float>&) const;
template void StreamingLayers::advance(std::int64_t, Tile<double>&) const;

}  // namespace dualwake
