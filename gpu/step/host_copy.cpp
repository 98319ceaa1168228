#include "gpu/step/host_copy.hpp"

namespace dualwake::gpu {

template <class Real>
HostCopy<Real>::HostCopy(DeviceState<Real>& device)
    : device_(device), state_(device.host), species_(device.species.size()) {
  for (int field = 0; field < kFields; ++field)
    has_block_.emplace_back(round_up(with_halos().size(), kColumnWidth) / kColumnWidth);
}

template <class Real>
void HostCopy<Real>::forget_tiles() {
  for (int s = 0; s < std::ssize(species_); ++s) {
    if (std::exchange(species_[s].selection, {})) empty_tiles(s, state_);
    species_[s].sums.clear();
  }
  for (const std::int64_t column : std::exchange(layer_columns_, {})) {
    for (Tile<Real>& tile : state_.domain.column(column)) {
      for (int buffer = 0; buffer <= std::ssize(species_); ++buffer)
        tile.charge_buffer(buffer) = std::vector<double>();
    }
  }
}

template <class Real>
void HostCopy<Real>::forget_fields() {
  for (auto& blocks : has_block_) {
    for (std::atomic<bool>& has : blocks) has.store(false, std::memory_order_relaxed);
  }
}

template <class Real>
void HostCopy<Real>::need(std::initializer_list<Field> fields, Range cells) {
  const Range all = with_halos();
  cells = cells.overlap(all);
  if (cells.size() == 0) return;
  const std::int64_t end = (cells.end - 1 - all.begin) / kColumnWidth + 1;
  for (const Field field : fields) {
    // Before the first step there is no J.
    if (field == kCurrent && state_.fields.current.cells() != state_.domain.cells()) continue;
    auto& has = has_block_[field];
    for (std::int64_t block = (cells.begin - all.begin) / kColumnWidth; block < end; ++block) {
      if (has[block]) continue;
      const std::lock_guard lock(device_lock_);
      std::int64_t stop = block;
      while (stop < end && !has[stop]) ++stop;
      device_.fields.download(
          field, all.overlap({all.begin + block * kColumnWidth, all.begin + stop * kColumnWidth}),
          {0, field == kAbsorber ? kAbsorberRows : device_.box.stride});
      for (std::int64_t done = block; done < stop; ++done) has[done] = true;
    }
  }
}

template <class Real>
void HostCopy<Real>::need_rim() {
  if (!state_.deck.grid.open_r) return;
  const std::lock_guard lock(device_lock_);
  const int face = kGhostRows + device_.box.nr;
  for (const Field field : {kE, kMeanB})
    device_.fields.download(field, with_halos(), {face - 1, face + 1});
}

template <class Real>
void HostCopy<Real>::need_layers(Range columns) {
  if (!device_.layers) return;
  const std::lock_guard lock(device_lock_);
  for (std::int64_t column = columns.begin; column < columns.end; ++column) {
    if (std::ranges::count(layer_columns_, column) > 0) continue;
    device_.layers->copy_to_tiles(column);
    layer_columns_.push_back(column);
  }
}

template <class Real>
void HostCopy<Real>::hold(int species, const Selection& wanted) {
  const std::lock_guard lock(device_lock_);
  if (species_[species].selection == wanted) return;
  if (species_[species].selection) empty_tiles(species, state_);
  species_[species].selection = wanted;
  if (wanted.cells && std::ranges::count(*wanted.cells, 1) == 0) return;
  DeviceSpecies<Real>& own = device_.species[species];
  List<Real> list;
  for (int left = own.select(wanted, list); left > 0; left -= kRecordsAtOnce) {
    const int count = std::min(left, kRecordsAtOnce);
    put_into_tiles(own.fetch(own.view(), list, count, false), species, device_.box, state_);
    list.particles = list.particles + count;
  }
}

template <class Real>
Selection HostCopy<Real>::in_cells(std::span<const Range> ranges) const {
  const Range all = state_.domain.cells();
  std::vector<char> cells(all.size());
  for (const Range range : ranges) {
    const Range own = range.overlap(all);
    for (std::int64_t z = own.begin; z < own.end; ++z) cells[z - all.begin] = 1;
  }
  return {.cells = std::move(cells)};
}

template <class Real>
const std::vector<CellSums>& HostCopy<Real>::cell_sums(int species) {
  const std::lock_guard lock(device_lock_);
  std::vector<CellSums>& sums = species_[species].sums;
  if (sums.empty()) {
    const auto end = static_cast<double>(state_.plan.layout.window(state_.step).end);
    sums = device_.species[species].sum_by_cell(device_.box.frame.moves() ? NAN : end);
  }
  return sums;
}

template class HostCopy<float>;
template class HostCopy<double>;

}  // namespace dualwake::gpu
