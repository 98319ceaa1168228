#pragma once

// The gather of modes/physics/gather.hpp, from the centred fields of the whole box.

#include "gpu/kernels/slices.hpp"

namespace dualwake::gpu {

/// Interpolates the harmonics of E or B to one particle, and gives them as `Number`.
template <class Real, class Number, int kShape>
class Interpolator {
 public:
  DUALWAKE_DEVICE Interpolator(const Box& box, const Planes<Real>& nodes, bool magnetic,
                               Column column, const Place<Real>& place)
      : harmonics_(box.harmonics), magnetic_(magnetic), nodes_(nodes) {
    constexpr int kBelow = kShape / 2;
    const auto in_z = physics::spline_at<kShape>(place.z);
    const auto in_r = physics::spline_at<kShape>(place.polar.r);
    along_z_ = in_z.weights;
    outward_ = physics::outward_weights(in_r.weights);
    // The bounds only hold back a position that is not finite.
    first_z_ = column.origin() - kBelow +
               index_within(in_z.anchor, -column.half() - 1, column.width - column.half());
    first_lane_ = kGhostRows - kBelow + index_within(in_r.anchor, -1, box.nr);
  }

  [[nodiscard]] DUALWAKE_DEVICE Parity parity(int component) const {
    return magnetic_ ? magnetic_parity(component) : electric_parity(component);
  }

  DUALWAKE_DEVICE Number operator()(int component, int harmonic) const {
    const int plane = harmonics_.at(component + (magnetic_ ? 3 : 0), harmonic);
    Real sum = 0;
    for (int k = 0; k <= kShape; ++k) {
      const Real* rows = &nodes_(plane, first_z_ + k, first_lane_);
      std::array<Real, kShape> rises;
      for (int j = 0; j < kShape; ++j) rises[j] = rows[j + 1] - rows[j];
      physics::sum_along_z(k, along_z_[k], physics::sum_over_rows(rows[0], rises, outward_), sum);
    }
    return sum;
  }

 private:
  Harmonics harmonics_;
  bool magnetic_;
  Planes<Real> nodes_;
  int first_z_, first_lane_;
  std::array<Real, kShape + 1> along_z_;
  std::array<Real, kShape> outward_;
};

/// The fields at one particle.
template <class Real, class Number, int kShape>
struct FieldsAt {
  DUALWAKE_DEVICE FieldsAt(const Box& box, const Planes<Real>& nodes, Column column,
                           const Place<Real>& place)
      : e{box.harmonics, {box, nodes, false, column, place}},
        b{box.harmonics, {box, nodes, true, column, place}},
        azimuth(place.polar.azimuth.cosine, place.polar.azimuth.sine),
        from_x(azimuth) {
    const Mirror mirror = box.harmonics.mirror();
    if (box.harmonics.mirrored())
      from_x.turn_by({static_cast<Number>(mirror.x), static_cast<Number>(mirror.y)});
  }

  [[nodiscard]] DUALWAKE_DEVICE physics::Triple<Number> cartesian_e() const {
    return from_x.to_cartesian(e.total(azimuth));
  }
  [[nodiscard]] DUALWAKE_DEVICE physics::Triple<Number> cartesian_b() const {
    return from_x.to_cartesian(b.total(azimuth));
  }

  physics::ModalField<Number, Interpolator<Real, Number, kShape>> e, b;
  physics::Phasor<Number> azimuth;  ///< as the harmonics count it
  physics::Phasor<Number> from_x;   ///< the same with theta counted from x
};

}  // namespace dualwake::gpu
