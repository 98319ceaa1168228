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
    for (const Side side : {kBack, kFront}) {
      Bytes& message = compose(side);
      if (!has(side)) continue;
      for (const auto& part : parts) pack_edge(part, side, message);
    }
    exchange();
    for (const Side side : {kBack, kFront}) {
      if (!has(side)) continue;
      ByteReader reader(received(side));
      for (const auto& [slab, first_harmonic, harmonics, cells] : parts) {
        const std::int64_t first = side == kBack ? slab.cells().begin - cells : slab.cells().end;
        for (int harmonic = first_harmonic; harmonic < first_harmonic + harmonics; ++harmonic) {
          reader.read(slab.slice(harmonic, first), static_cast<std::size_t>(cells) * slab.stride());
        }
      }
    }
  }

 private:
  template <class T>
  static void pack_edge(const HaloPart<T>& part, Side side, Bytes& message) {
    const Range own = part.slab.cells();
    for (int harmonic = part.first_harmonic; harmonic < part.first_harmonic + part.harmonics;
         ++harmonic) {
      for (int i = 0; i < part.cells; ++i) {
        // A periodic box may be shorter than the halo.
        const int cell = wrap(side == kBack ? i : i - part.cells, own.size());
        append(message, part.slab.slice(harmonic, own.begin + cell), part.slab.stride());
      }
    }
  }

  Communicator communicator_;
  Timers& timers_;
  std::array<int, 2> ranks_{};
  std::array<Message, 2> outgoing_, incoming_;
};

}  // namespace dualwake
