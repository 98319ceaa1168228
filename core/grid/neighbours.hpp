#pragma once

#include <array>
#include <initializer_list>

#include "core/grid/slab.hpp"
#include "core/parallel/communicator.hpp"
#include "core/support/timers.hpp"

namespace dualwake {

enum Side { kBack = 0, kFront = 1 };

/// Some harmonics of a slab, and how many cells of them a neighbour needs.
template <class T>
struct HaloPart {
  Slab<T>& slab;
  int first_harmonic, harmonics, cells;
};

/// Exchanges with the ranks behind and ahead. In a periodic box, those may be this rank itself.
class Neighbours {
 public:
  Neighbours(const Communicator& communicator, bool periodic, Timers& timers);

  [[nodiscard]] bool has(Side side) const { return ranks_[side] >= 0; }

  /// The message for one side, emptied.
  Bytes& compose(Side side);
  /// Sends the composed messages, and receives those of the neighbours.
  void exchange();
  /// Empty where there is no neighbour.
  [[nodiscard]] const Bytes& received(Side side) const { return incoming_[side].data; }

  /// Fills the halos. Those at the ends of an open box stay zero.
  template <class T>
  void exchange_halos(std::initializer_list<HaloPart<T>> parts) {
    const auto timer = timers_.measure(Phase::kExchange);
    if (!has(kBack) && !has(kFront)) return;
    std::vector<Edge<T>> edges;
    for (const Side side : {kBack, kFront}) {
      if (!has(side)) continue;
      std::size_t size = 0;
      for (const auto& [slab, first_harmonic, harmonics, cells] : parts) {
        for (int harmonic = first_harmonic; harmonic < first_harmonic + harmonics; ++harmonic) {
          edges.push_back({slab, side, harmonic, cells, size});
          size += sizeof(T) * cells * slab.stride();
        }
      }
      outgoing_[side].data.resize(size);
    }
    parallel_for(std::ssize(edges), [&](int i) { edges[i].pack(outgoing_[edges[i].side].data); });
    exchange();
    parallel_for(std::ssize(edges), [&](int i) { edges[i].fill_halo(received(edges[i].side)); });
  }

 private:
  /// The last cells of one harmonic on one side, and their place in a message.
  template <class T>
  struct Edge {
    void pack(Bytes& message) const {
      const std::size_t size = sizeof(T) * slab.stride();
      for (int i = 0; i < cells; ++i) {
        // A periodic box may be shorter than the halo.
        const int cell = wrap(side == kBack ? i : i - cells, slab.cells().size());
        std::memcpy(&message[offset + i * size], slab.slice(harmonic, slab.cells().begin + cell),
                    size);
      }
    }

    void fill_halo(const Bytes& message) const {
      const std::int64_t first = side == kBack ? slab.cells().begin - cells : slab.cells().end;
      ByteReader(std::span(message).subspan(offset))
          .read(slab.slice(harmonic, first), static_cast<std::size_t>(cells) * slab.stride());
    }

    Slab<T>& slab;
    Side side;
    int harmonic, cells;
    std::size_t offset;
  };

  Communicator communicator_;
  Timers& timers_;
  std::array<int, 2> ranks_{};
  std::array<Message, 2> outgoing_, incoming_;
};

}  // namespace dualwake
