// Highway includes this file again for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "modes/deposit/charge_batch.cpp"
#include "modes/deposit/charge_batch.hpp"

#include <hwy/foreach_target.h>

#include "modes/kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace dualwake::HWY_NAMESPACE {
namespace {

using Column = ChargeBatch::Column;
using Doubles = hn::Vec<Full<double>>;
/// A shape of any order is added to so many rows, with zeros to fill up.
constexpr int kRowsAtOnce = 4;

/// Where each particle of a batch deposits.
struct Footprints {
  alignas(64) std::array<Column, 4> along_z;
  std::array<double, kRowsAtOnce * ChargeBatch::kMost> along_r;  ///< [particle][row]
  Column first;                                                  ///< an index into a harmonic
  Column cosine, sine;                                           ///< of theta, from the mirror
  Column cosine_part, sine_part;  ///< the charge times exp(i m theta), for the present mode
};

template <int kOrder>
void find_footprints(const ChargeBatch& batch, Projection part, const Layout& layout,
                     const TileBox& box, Footprints& found) {
  const Full<double> d;
  const Mirror mirror = layout.harmonics().mirror();
  const Doubles below = constant(d, kOrder > 1 ? 1 : 0);
  const Doubles corner = constant(
      d, (box.half_width() + kDepositMargin) * kDepositRows + kDepositMargin - box.first_row);
  for (int i = 0; i < batch.count; i += kLanes<Full<double>>) {
    Polar<Doubles> polar =
        to_polar(hn::Load(d, &batch.place[0][i]), hn::Load(d, &batch.place[1][i]));
    polar.azimuth.turn_by({constant(d, mirror.x), constant(d, -mirror.y)});
    hn::Store(polar.azimuth.cosine, d, &found.cosine[i]);
    hn::Store(polar.azimuth.sine, d, &found.sine[i]);

    const auto in_r = spline_at<kOrder>(row_at(layout.grid().rows, polar.r) - below);
    const auto in_z = spline_at<kOrder>(hn::Load(d, &batch.place[2][i]) - below);
    std::array<Doubles, kRowsAtOnce> rows;
    for (int k = 0; k < kRowsAtOnce; ++k) rows[k] = k <= kOrder ? in_r.weights[k] : hn::Zero(d);
    hn::StoreInterleaved4(rows[0], rows[1], rows[2], rows[3], d, &found.along_r[kRowsAtOnce * i]);
    for (int k = 0; k <= kOrder; ++k) hn::Store(in_z.weights[k], d, &found.along_z[k][i]);
    hn::Store(mul_add(in_z.anchor, constant(d, kDepositRows), in_r.anchor + corner), d,
              &found.first[i]);

    Triple<Doubles> u;
    for (int c = 0; c < 3; ++c) u[c] = hn::Load(d, &batch.momentum[c][i]);
    const Doubles velocity = u[2] / sqrt(dot_plus(u, u, constant(d, 1)));
    const Doubles share = mul_add(constant(d, part.of_z), velocity, constant(d, part.of_t));
    hn::Store(share * hn::Load(d, &batch.charge[i]), d, &found.cosine_part[i]);
    hn::Store(hn::Zero(d), d, &found.sine_part[i]);
  }
}

void go_to_next_mode(int count, Footprints& found) {
  const Full<double> d;
  for (int i = 0; i < count; i += kLanes<Full<double>>) {
    Phasor<Doubles> phase(hn::Load(d, &found.cosine_part[i]), hn::Load(d, &found.sine_part[i]));
    phase.turn_by({hn::Load(d, &found.cosine[i]), hn::Load(d, &found.sine[i])});
    hn::Store(phase.cosine, d, &found.cosine_part[i]);
    hn::Store(phase.sine, d, &found.sine_part[i]);
  }
}

template <int kOrder>
HWY_INLINE void add_footprints(const Footprints& found, const Column& amounts, int count,
                               double* harmonic) {
  using Rows = hn::CappedTag<double, kRowsAtOnce>;
  const Rows d;
  for (int i = 0; i < count; ++i) {
    double* first = harmonic + static_cast<int>(found.first[i]);
    for (int j = 0; j < kRowsAtOnce; j += kLanes<Rows>) {
      const auto rows = hn::Set(d, amounts[i]) * hn::Load(d, &found.along_r[kRowsAtOnce * i + j]);
      for (int k = 0; k <= kOrder; ++k)
        add_to(hn::Set(d, found.along_z[k][i]) * rows, d, first + k * kDepositRows + j);
    }
  }
}

template <int kOrder>
HWY_INLINE void deposit_of_order(const ChargeBatch& batch, Projection part, const Layout& layout,
                                 const TileBox& box, double* buffer) {
  Footprints found;
  find_footprints<kOrder>(batch, part, layout, box, found);
  const Harmonics harmonics = layout.harmonics();
  for (int harmonic = 0; harmonic < harmonics.count(); ++harmonic) {
    if (harmonic > 0 && harmonics.mode(harmonic) > harmonics.mode(harmonic - 1))
      go_to_next_mode(batch.count, found);
    add_footprints<kOrder>(found, harmonics.is_sine(harmonic) ? found.sine_part : found.cosine_part,
                           batch.count, buffer + harmonic * box.deposit_size());
  }
}

}  // namespace

void deposit_batch_of_charges(const ChargeBatch& batch, Projection part, int shape,
                              const Layout& layout, const TileBox& box, double* buffer) {
  if (shape == 1) return deposit_of_order<1>(batch, part, layout, box, buffer);
  if (shape == 2) return deposit_of_order<2>(batch, part, layout, box, buffer);
  deposit_of_order<3>(batch, part, layout, box, buffer);
}

}  // namespace dualwake::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace dualwake {

HWY_EXPORT(deposit_batch_of_charges);

void deposit_charges(const ChargeBatch& batch, Projection part, int shape, const Layout& layout,
                     const TileBox& box, double* buffer) {
  HWY_DYNAMIC_DISPATCH(deposit_batch_of_charges)(batch, part, shape, layout, box, buffer);
}

}  // namespace dualwake
#endif
