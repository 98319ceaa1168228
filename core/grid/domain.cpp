#include "core/grid/domain.hpp"

#include "core/parallel/threads.hpp"

namespace dualwake {

template <class Real>
Domain<Real>::Domain(const Layout& layout, std::vector<ParticleSchema> schemas,
                     std::vector<Slab<Real>*> slabs, std::int64_t step,
                     const Communicator& communicator, Timers& timers)
    : layout_(layout),
      schemas_(std::move(schemas)),
      slabs_(std::move(slabs)),
      communicator_(communicator),
      neighbours_(communicator, layout.grid().periodic_z, timers),
      partition_(layout.columns(step), communicator.size()) {
  reshape({});
}

template <class Real>
void Domain<Real>::reshape(Range old_columns) {
  const int count = layout_.tiles_per_column();
  std::vector<Tile<Real>> tiles;
  tiles.reserve(static_cast<std::size_t>(columns().size()) * count);
  for (std::int64_t index = columns().begin; index < columns().end; ++index) {
    for (int tile = 0; tile < count; ++tile) {
      if (old_columns.contains(index)) {
        tiles.push_back(std::move(tiles_[(index - old_columns.begin) * count + tile]));
      } else {
        tiles.emplace_back(layout_.tile_box(index, tile), schemas_);
      }
    }
  }
  tiles_ = std::move(tiles);
  for (Slab<Real>* slab : slabs_) slab->reshape(cells());
}

template <class Real>
void Domain<Real>::deliver_particles() {
  const int count = layout_.tiles_per_column();
  for (const Side side : {kBack, kFront}) {
    Bytes& message = neighbours_.compose(side);
    for (const auto& tile : column(side == kBack ? columns().begin : columns().end - 1)) {
      for (int outward = -1; outward <= 1; ++outward) {
        append_sequence(message, tile.outboxes[outbox_index(side == kBack ? -1 : 1, outward)]);
      }
    }
  }
  neighbours_.exchange();
  // The outboxes of the neighbours' edge columns, by side, then tile and radial offset.
  std::array<std::vector<Bytes>, 2> foreign;
  for (const Side side : {kBack, kFront}) {
    foreign[side].resize(3 * column(columns().begin).size());
    ByteReader reader(neighbours_.received(side));
    for (Bytes& outbox : foreign[side]) {
      if (neighbours_.has(side)) reader.read_sequence(outbox);
    }
  }

  using Arrivals = std::vector<typename ParticleArray<Real>::Arrival>;
  std::vector<Arrivals> crowds(thread_count());
  parallel_for(std::ssize(tiles_), [&](int index) {
    for (int forward = -1; forward <= 1; ++forward) {
      for (int outward = -1; outward <= 1; ++outward) {
        const std::int64_t from = columns().begin + index / count - forward;
        const int row = index % count - outward;
        if (row < 0 || row >= count) continue;
        ByteReader reader(columns().contains(from)
                              ? column(from)[row].outboxes[outbox_index(forward, outward)]
                              : foreign[forward > 0 ? kBack : kFront][3 * row + outward + 1]);
        while (!reader.done()) tiles_[index].receive(reader, crowds[thread_index()]);
      }
    }
  });
  // Most of a bunch enters one tile, so the threads share the copying.
  Arrivals all;
  for (const Arrivals& some : crowds) all.insert(all.end(), some.begin(), some.end());
  if (!all.empty()) parallel_for(std::ssize(all), [&](int index) { all[index].copy(); });
}

template <class Real>
void Domain<Real>::repartition(const Partition& next) {
  constexpr int kColumnTag = 2;
  const Range old_columns = columns();
  const Range new_columns = next.of(communicator_.rank());
  std::vector<Message> outgoing;
  for (std::int64_t index = old_columns.begin; index < old_columns.end; ++index) {
    if (next.all().contains(index) && !new_columns.contains(index)) {
      outgoing.push_back({next.owner(index), kColumnTag, pack_column(index)});
      for (auto& tile : column(index)) tile = Tile<Real>(tile.box, schemas_);
    }
  }
  std::vector<Message> incoming;
  std::vector<std::int64_t> arriving;
  for (std::int64_t index = new_columns.begin; index < new_columns.end; ++index) {
    if (partition_.all().contains(index) && !old_columns.contains(index)) {
      incoming.push_back({partition_.owner(index), kColumnTag, {}});
      arriving.push_back(index);
    }
  }
  communicator_.transfer(outgoing, incoming);
  outgoing.clear();
  partition_ = next;
  reshape(old_columns);
  for (std::size_t i = 0; i < arriving.size(); ++i) {
    unpack_column(arriving[i], std::exchange(incoming[i].data, {}));
  }
}

template <class Real>
Bytes Domain<Real>::pack_column(std::int64_t index) {
  Bytes bytes;
  const Range cells = layout_.cells(index);
  for (const Slab<Real>* slab : slabs_) {
    for (int harmonic = 0; harmonic < slab->harmonics(); ++harmonic) {
      append(bytes, slab->slice(harmonic, cells.begin),
             std::size_t{1} * cells.size() * slab->stride());
    }
  }
  for (const auto& tile : column(index)) tile.pack(bytes);
  return bytes;
}

template <class Real>
void Domain<Real>::unpack_column(std::int64_t index, const Bytes& bytes) {
  ByteReader reader(bytes);
  const Range cells = layout_.cells(index);
  for (Slab<Real>* slab : slabs_) {
    for (int harmonic = 0; harmonic < slab->harmonics(); ++harmonic) {
      reader.read(slab->slice(harmonic, cells.begin),
                  std::size_t{1} * cells.size() * slab->stride());
    }
  }
  for (auto& tile : column(index)) tile.unpack(reader);
  if (!reader.done()) throw RunError("a stored column is longer than this deck's columns");
}

template class Domain<float>;
template class Domain<double>;

}  // namespace dualwake
