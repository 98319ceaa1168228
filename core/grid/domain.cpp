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
  std::array<std::vector<ByteReader>, 2> foreign;
  for (const Side side : {kBack, kFront}) {
    foreign[side].resize(3 * column(columns().begin).size());
    ByteReader reader(neighbours_.received(side));
    for (ByteReader& outbox : foreign[side]) {
      if (neighbours_.has(side)) outbox = ByteReader(reader.take(reader.read<std::uint64_t>()));
    }
  }

  // Most of a bunch enters one tile. So what would take long there is put off, and then shared out:
  // moving the tile's particles to a larger array, and copying the new ones.
  struct Inbox {
    int tile;
    std::array<ByteReader, 9> readers;
  };
  struct PutOff {
    std::vector<Inbox> inboxes;
    std::vector<typename ParticleArray<Real>::Arrival> arrivals;
  };
  std::vector<PutOff> put_off(thread_count());
  const auto empty = [&](Inbox inbox, bool may_put_off) {
    PutOff& later = put_off[thread_index()];
    for (ByteReader& reader : inbox.readers) {
      while (!reader.done()) {
        if (may_put_off && tiles_[inbox.tile].would_move_crowd(reader))
          return later.inboxes.push_back(inbox);
        tiles_[inbox.tile].receive(reader, later.arrivals);
      }
    }
  };
  const auto deliver_to = [&](int index) {
    Inbox inbox{index, {}};
    for (int forward = -1; forward <= 1; ++forward) {
      for (int outward = -1; outward <= 1; ++outward) {
        const std::int64_t from = columns().begin + index / count - forward;
        const int row = index % count - outward;
        if (row < 0 || row >= count) continue;
        const int outbox = outbox_index(forward, outward);
        inbox.readers[outbox] = columns().contains(from)
                                    ? ByteReader(column(from)[row].outboxes[outbox])
                                    : foreign[forward > 0 ? kBack : kFront][3 * row + outward + 1];
      }
    }
    empty(inbox, true);
  };
  // Most tiles get less than is worth a task. The busy ones are neighbours, so a task's lie apart.
  const int tasks = std::min<int>(std::ssize(tiles_), 3 * thread_count() - 2);
  parallel_for(tasks, [&](int task) {
    for (int index = task; index < std::ssize(tiles_); index += tasks) deliver_to(index);
  });
  for (const PutOff& later : put_off) {
    for (const Inbox& inbox : later.inboxes) empty(inbox, false);
  }
  auto& all = put_off.front().arrivals;
  for (std::size_t i = 1; i < put_off.size(); ++i)
    all.insert(all.end(), put_off[i].arrivals.begin(), put_off[i].arrivals.end());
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
