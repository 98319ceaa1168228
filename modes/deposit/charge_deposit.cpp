#include "modes/deposit/charge_deposit.hpp"

#include "modes/physics/scalar.hpp"

namespace dualwake {

RingWeights::RingWeights(const Vector3& place, const TileBox& box, int order,
                         Harmonics run_harmonics, const RowMap& rows)
    : harmonics(run_harmonics),
      polar(physics::to_polar(place[0], place[1])),
      shape(order, physics::row_at(rows, polar.r)),
      first_row(shape.first - box.first_row + kDepositMargin) {
  polar.azimuth.turn_by({harmonics.mirror().x, -harmonics.mirror().y});
}

void deposit_charge(const Vector3& place, double charge, const TileBox& box, int shape,
                    Harmonics harmonics, const RowMap& rows, std::vector<double>& buffer) {
  const std::size_t harmonic_size = box.deposit_size();
  buffer.resize(harmonics.count() * harmonic_size);
  const RingWeights ring(place, box, shape, harmonics, rows);
  const ShapeWeights in_z(shape, place[2]);
  const int first =
      (in_z.first + box.half_width() + kDepositMargin) * kDepositRows + ring.first_row;
  ring.for_each_harmonic(charge, [&](int harmonic, double amount) {
    double* slice = &buffer[harmonic * harmonic_size + first];
    for (int k = 0; k <= shape; ++k, slice += kDepositRows) {
      for (int j = 0; j <= shape; ++j) slice[j] += amount * in_z.weights[k] * ring.shape.weights[j];
    }
  });
}

}  // namespace dualwake
