#include "modes/particles/sheets.hpp"

#include <algorithm>
#include <set>

#include "modes/particles/charge_deposit.hpp"
#include "modes/particles/shape.hpp"

namespace dualwake {

Sheets::Sheets(const Deck& deck, const Layout& layout, double dt)
    : deck_(deck), planes_(layout.planes()), slip_(slip_per_step(dt, deck.frame)) {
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

double Sheets::phase(int sheet, std::int64_t step) const {
  const double z = offsets_[sheet] - slip_ * static_cast<double>(step);
  return z - std::floor(z);
}

Sheets::Place Sheets::nearest(double z, std::int64_t step) const {
  constexpr int kHalf = kColumnWidth / 2;
  const int cell = std::clamp(static_cast<int>(std::floor(z)) + kHalf, 0, kColumnWidth - 1);
  Place best{.z = INFINITY};
  for (int sheet = 0; sheet < std::ssize(offsets_); ++sheet) {
    const double own = cell - kHalf + phase(sheet, step);
    if (std::abs(own - z) < std::abs(best.z - z)) best = {sheet, cell, own};
  }
  return best;
}

void Sheets::add(const Place& place, const Vector3& across, double charge, const TileBox& box,
                 std::vector<double>& buffer) const {
  const std::size_t sheet_size = std::size_t{kSheetPlane} * planes_.count();
  buffer.resize(offsets_.size() * sheet_size);
  const RingWeights ring(across, box, deck_.numerics.shape, planes_, deck_.grid.rows);
  double* rows = &buffer[place.sheet * sheet_size] + place.cell * kDepositRows + ring.first_row;
  ring.for_each_plane(charge, [&](int plane, double amount) {
    for (int j = 0; j <= deck_.numerics.shape; ++j)
      rows[plane * kSheetPlane + j] += amount * ring.shape.weights[j];
  });
}

template <class Real>
void Sheets::carry(const Vector3& from, double to, double charge, std::vector<Move<Real>>& moves) {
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
void Sheets::add_current(std::int64_t step, Tile<Real>& tile) const {
  const int species = static_cast<int>(deck_.species.size());
  std::vector<const double*> buffers;
  for (int index = 0; index <= species; ++index) {
    const bool counts = index == species || !deck_.species[index].test;
    if (counts && !tile.charge_buffer(index).empty())
      buffers.push_back(tile.charge_buffer(index).data());
  }
  if (buffers.empty()) return;
  const int plane_size = tile.box.deposit_size();
  for (int sheet = 0; sheet < std::ssize(offsets_); ++sheet) {
    const ShapeWeights before(deck_.numerics.shape, phase(sheet, step));
    const ShapeWeights after(deck_.numerics.shape, phase(sheet, step) - slip_);
    for (int plane = 0; plane < planes_.count(); ++plane) {
      std::array<Real, kSheetPlane> charge;
      const int first = (sheet * planes_.count() + plane) * kSheetPlane;
      std::array<double, kSheetPlane> sum{};
      for (const double* buffer : buffers) {
        for (int i = 0; i < kSheetPlane; ++i) sum[i] += buffer[first + i];
      }
      std::ranges::copy(sum, charge.begin());
      // The current through a face is what the cells before it lose.
      double lost = 0;
      for (int cell = after.first; cell < before.first + deck_.numerics.shape; ++cell) {
        lost += before.at(cell) - after.at(cell);
        Real* faces = &tile.current[planes_.at(kZ, plane) * plane_size +
                                    (kDepositMargin + cell + 1) * kDepositRows];
        for (int i = 0; i < kSheetPlane; ++i) faces[i] += static_cast<Real>(lost) * charge[i];
      }
    }
  }
}

template <class Real>
void Sheets::advance(std::int64_t step, Tile<Real>& tile) const {
  const auto sheets = static_cast<int>(offsets_.size());
  Bytes& outbox = tile.outboxes[outbox_index(-1, 0)];
  for (int index = 0; index <= std::ssize(deck_.species); ++index) {
    std::vector<double>& buffer = tile.charge_buffer(index);
    for (int sheet = 0; sheet < sheets && !buffer.empty(); ++sheet) {
      if (phase(sheet, step) >= slip_) continue;
      const std::size_t before = outbox.size();
      append(outbox, kSheetMark);
      append(outbox, SheetRecord{index, sheet, sheets, planes_.count()});
      bool charged = false;
      for (int plane = 0; plane < planes_.count(); ++plane) {
        double* cells = buffer.data() + (sheet * planes_.count() + plane) * kSheetPlane;
        append(outbox, cells, kDepositRows);
        charged = charged || std::count(cells, cells + kDepositRows, 0.0) < kDepositRows;
        std::fill_n(std::copy(cells + kDepositRows, cells + kSheetPlane, cells), kDepositRows, 0);
      }
      if (!charged) outbox.resize(before);
    }
    if (std::ranges::all_of(buffer, [](double value) { return value == 0; }))
      buffer = std::vector<double>();
  }
}

void Sheets::spread(const std::vector<double>& sheets, double factor, std::int64_t step,
                    const TileBox& box, std::vector<double>& buffer) const {
  if (sheets.empty()) return;
  buffer.resize(std::size_t{1} * planes_.count() * box.deposit_size());
  for (int sheet = 0; sheet < std::ssize(offsets_); ++sheet) {
    const ShapeWeights along(deck_.numerics.shape, phase(sheet, step));
    for (int plane = 0; plane < planes_.count(); ++plane) {
      const double* charge = sheets.data() + (sheet * planes_.count() + plane) * kSheetPlane;
      for (int k = 0; k <= deck_.numerics.shape; ++k) {
        double* cells = buffer.data() + plane * box.deposit_size() +
                        (kDepositMargin + along.first + k) * kDepositRows;
        for (int i = 0; i < kSheetPlane; ++i) cells[i] += factor * along.weights[k] * charge[i];
      }
    }
  }
}

template void Sheets::carry(const Vector3&, double, double, std::vector<Move<float>>&);
template void Sheets::carry(const Vector3&, double, double, std::vector<Move<double>>&);
template void Sheets::add_current(std::int64_t, Tile<float>&) const;
template void Sheets::add_current(std::int64_t, Tile<double>&) const;
template void Sheets::advance(std::int64_t, Tile<float>&) const;
template void Sheets::advance(std::int64_t, Tile<double>&) const;

}  // namespace dualwake
