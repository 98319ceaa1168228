#include "gpu/step/device_species.hpp"

#include <bit>
#include <limits>

#include "core/support/errors.hpp"
#include "modes/energy/accounting.hpp"

namespace dualwake::gpu {
namespace {

/// Of an array [attribute][particle], by way of `scratch`.
template <class T>
void reorder(Buffer<T>& values, int attributes, std::int64_t capacity, Pointer<int> order,
             int count, Buffer<std::uint64_t>& scratch) {
  const Pointer<T> moved = scratch.pointer().template as<T>();
  for (int k = 0; k < attributes; ++k) {
    launch(count, Reorder<T>{order, values.pointer() + k * capacity, moved});
    copy_on_device(values.address() + k * capacity, scratch.address(), count * sizeof(T));
  }
}

template <class T>
void widen(Buffer<T>& values, int attributes, std::size_t count, std::size_t from, std::size_t to) {
  Buffer<T> wider(attributes * to);
  for (int k = 0; k < attributes; ++k) wider.copy_from(values, count, k * from, k * to);
  values = std::move(wider);
}

template <class T>
Pointer<T> copy_all(const Buffer<T>& from, Buffer<T>& to) {
  if (to.size() != from.size()) to = Buffer<T>(from.size());
  to.copy_from(from, from.size());
  return to.pointer();
}

}  // namespace

bool Selection::operator==(const Selection& other) const {
  if (cells != other.cells || min_kinetic != other.min_kinetic) return false;
  if (!ids || !other.ids) return !ids && !other.ids;
  return ids->newcomers_below == other.ids->newcomers_below && ids->followed == other.ids->followed;
}

Pointer<int> SharedScratch::sort(int listed, int bits) {
  if (listed == 0) return list.pointer();
  const std::size_t bytes = sort_pairs(keys.address(), list.address(), listed, bits, nullptr, 0);
  of_sort.with_room(bytes);
  sort_pairs(keys.address(), list.address(), listed, bits, of_sort.address(), bytes);
  return list.pointer() + listed;
}

template <class Real>
DeviceSpecies<Real>::DeviceSpecies(const Species& species, const ParticleSchema& schema,
                                   const Box& box, SharedScratch& scratch)
    : species_(species), box_(box), scratch_(scratch) {
  view_.schema = schema;
  view_.fixed_charge = species.charge;
}

template <class Real>
void DeviceSpecies<Real>::reserve(std::int64_t count) {
  if (count <= view_.capacity) return;
  constexpr std::int64_t kMost = std::numeric_limits<int>::max();
  if (count > kMost) {
    throw RunError("'" + species_.name +
                   "' has more than 2^31 particles, which is the most on a GPU; use fewer");
  }
  const std::int64_t capacity = round_up<std::int64_t>(count + count / 4, 32);
  widen(arrays_.values, view_.schema.columns, size_, view_.capacity, capacity);
  widen(arrays_.wides, view_.schema.wide_columns, size_, view_.capacity, capacity);
  widen(arrays_.ids, 1, size_, view_.capacity, capacity);
  widen(arrays_.columns, 1, size_, view_.capacity, capacity);
  view_.capacity = capacity;
  view_.values = arrays_.values.pointer();
  view_.wides = arrays_.wides.pointer();
  view_.ids = arrays_.ids.pointer();
  view_.columns = arrays_.columns.pointer();
}

template <class Real>
void DeviceSpecies<Real>::append(const Records& records) {
  const auto count = static_cast<int>(records.size() / record_size(view_.schema));
  reserve(std::int64_t{size_} + count);
  launch(count, UnpackRecords<Real>{view_, scratch_.records.upload(records), size_});
  size_ += count;
}

template <class Real>
Particles<Real> DeviceSpecies<Real>::remember() {
  Particles<Real> copy = view_;
  copy.values = copy_all(arrays_.values, earlier_.values);
  copy.wides = copy_all(arrays_.wides, earlier_.wides);
  copy.columns = copy_all(arrays_.columns, earlier_.columns);
  return copy;
}

template <class Real>
List<Real> DeviceSpecies<Real>::list(Pointer<int> count) {
  return {count, listed_.with_room(size_), notes_.with_room(std::size_t{3} * size_)};
}

template <class Real>
List<Real> DeviceSpecies<Real>::second_list(Pointer<int> count) {
  return {count, also_listed_.with_room(size_), {}};
}

template <class Real>
List<Real> DeviceSpecies<Real>::list_to_sort() {
  scratch_.count.clear();
  scratch_.keys.with_room(std::size_t{2} * size_);
  return {scratch_.count.pointer(), scratch_.list.with_room(std::size_t{2} * size_), {}};
}

template <class Real>
Records DeviceSpecies<Real>::fetch(const Particles<Real>& particles, const List<Real>& from,
                                   int count, bool removes) {
  const std::size_t values = std::size_t{1} * count * record_size(view_.schema);
  launch(count, PackRecords<Real>{particles, from, scratch_.records.with_room(values), removes});
  return scratch_.records.download(values);
}

template <class Real>
int DeviceSpecies<Real>::select(const Selection& selection, List<Real>& selected) {
  if (size_ == 0) return 0;
  IdFilter ids;
  if (const auto& own = selection.ids) {
    ids = {true, own->newcomers_below, scratch_.ranks.upload(own->followed),
           static_cast<int>(own->followed.size())};
  }
  // The host makes the exact cut.
  const double least = (1 - 1e-9) * selection.min_kinetic * (selection.min_kinetic + 2);
  selected = list_to_sort();
  launch(size_, SelectParticles<Real>{
                    box_, view_,
                    selection.cells ? scratch_.cells.upload(*selection.cells) : Pointer<char>(),
                    least, ids, selected, scratch_.keys.pointer()});
  const int count = scratch_.count.download().front();
  selected.particles = scratch_.sort(count, 64);
  return count;
}

template <class Real>
void DeviceSpecies<Real>::sort() {
  if (size_ == 0) return;
  const List<Real> present = list_to_sort();
  launch(size_, ListByCell<Real>{box_, view_, present, scratch_.keys.pointer()});
  size_ = scratch_.count.download().front();
  if (size_ == 0) return;
  const Pointer<int> order = scratch_.sort(
      size_, static_cast<int>(std::bit_width(std::uint64_t{1} * box_.cells * box_.nr)));
  reorder(arrays_.values, view_.schema.columns, view_.capacity, order, size_, scratch_.keys);
  reorder(arrays_.wides, view_.schema.wide_columns, view_.capacity, order, size_, scratch_.keys);
  reorder(arrays_.ids, 1, view_.capacity, order, size_, scratch_.keys);
  reorder(arrays_.columns, 1, view_.capacity, order, size_, scratch_.keys);
}

template <class Real>
std::vector<CellSums> DeviceSpecies<Real>::sum_by_cell(double window_end) {
  const Pointer<CellSums> sums = scratch_.sums.with_room(box_.cells);
  scratch_.sums.clear();
  launch(size_, SumByCell<Real>{box_, view_, window_end, kAtRest, sums});
  return scratch_.sums.download(box_.cells);
}

template class DeviceSpecies<float>;
template class DeviceSpecies<double>;

}  // namespace dualwake::gpu
