#pragma once

#include "gpu/kernels/deposit.hpp"
#include "gpu/step/device_pusher.hpp"
#include "modes/deposit/ring_densities.hpp"

namespace dualwake::gpu {

/// The current of one step, from its fixed-point sums to J.
template <class Real>
class DeviceCurrent {
 public:
  explicit DeviceCurrent(DeviceState<Real>& device)
      : device_(device),
        box_(device.box),
        sums_(box_.harmonics.of_vector(), box_.cells, box_.stride),
        fine_sums_(std::is_same_v<Real, double> ? sums_.planes() : 0, box_.cells, box_.stride),
        densities_(measure_densities(device.host)),
        loads_(device.species.size() * box_.cells) {}

  /// Empties the sums and chooses their unit, for the particles as they are and for these moves.
  FixedPointSums begin(const DevicePusher<Real>& pusher, std::span<const ColumnMove<Real>> moves) {
    sums_.clear();
    fine_sums_.clear();
    loads_.clear();
    most_charge_.clear();
    const auto species = static_cast<int>(device_.species.size());
    for (int s = 0; s < species; ++s) {
      if (!pusher.deposits(s)) continue;
      launch(device_.species[s].size(),
             SurveyCharges<Real>{box_, device_.species[s].view(),
                                 loads_.pointer() + std::int64_t{s} * box_.cells,
                                 device_.fields.reached(), pusher.can_rest(s), device_.rest_uz(s)});
    }
    double of_moves = 0;
    for (const ColumnMove<Real>& move : moves) of_moves += std::abs(move.charge);
    launch(box_.cells,
           FindMostCharge{loads_.pointer(), species, box_.cells, of_moves, most_charge_.pointer()});
    return total();
  }

  /// Adds the moves and the streaming layers to what the pushes have deposited, and makes J.
  void finish(std::span<const ColumnMove<Real>> moves) {
    const Pointer<ColumnMove<Real>> sent = moves_.upload(moves);
    with_shape(device_.host.deck.numerics.shape, [&](auto shape) {
      launch(static_cast<int>(moves.size()), DepositMoves<Real, shape>{box_, total(), sent});
    });
    const SliceMatrix matrix = densities_.view();
    const Planes<double> of_layers =
        device_.layers ? device_.layers->find_current(device_.fields.reached()) : Planes<double>{};
    launch(matrix.count, box_.cells,
           FinishCurrent<Real>{matrix, total(), of_layers, box_.harmonics.transverse(),
                               device_.fields.current().view()});
  }

 private:
  [[nodiscard]] FixedPointSums total() const {
    return {sums_.view(), fine_sums_.view(), most_charge_.pointer()};
  }

  static DeviceMatrix measure_densities(const State<Real>& state) {
    const Layout& layout = state.plan.layout;
    const RingDensities<double> rings(state.deck, layout, state.plan.dt);
    Slab<double> sums(layout.harmonics().of_vector(), layout.stride(), {0, 1});
    const auto finish = [&](Slab<double>& slice) {
      for (int plane = 0; plane < sums.harmonics(); ++plane)
        std::copy_n(slice.slice(plane, 0), layout.stride(), sums.slice(plane, 0));
      slice.clear({0, 1});
      rings.finish_current({sums.slice(0, 0), sums.harmonic_size(), 1},
                           {slice.slice(0, 0), slice.harmonic_size(), 1});
    };
    return {layout, finish, false};
  }

  DeviceState<Real>& device_;
  const Box& box_;
  DeviceSlab<std::int64_t> sums_, fine_sums_;
  DeviceMatrix densities_;
  Buffer<CellLoad> loads_;
  Buffer<double> most_charge_{1};
  Buffer<ColumnMove<Real>> moves_;
};

}  // namespace dualwake::gpu
