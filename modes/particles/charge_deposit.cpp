#include "modes/particles/charge_deposit.hpp"

namespace dualwake {

RingWeights::RingWeights(const Vector3& place, const TileBox& box, int order, Planes run_planes,
                         const RowMap& rows)
    : planes(run_planes),
      x(place[0] + 1e-15),  // as in the kernel: a particle on the axis has azimuth 0
      r(std::sqrt(std::max(x * x + place[1] * place[1], 1e-37))),
      shape(order, rows.place(r)),
      first_row(shape.first - box.first_row + kDepositMargin),
      turn(std::complex(x / r, place[1] / r) *
           std::complex(planes.mirror().x, -planes.mirror().y)) {}

void deposit_charge(const Vector3& place, double charge, const TileBox& box, int shape,
                    Planes planes, const RowMap& rows, std::vector<double>& buffer) {
  const std::size_t plane_size = box.deposit_size();
  buffer.resize(planes.count() * plane_size);
  const RingWeights ring(place, box, shape, planes, rows);
  const ShapeWeights in_z(shape, place[2]);
  const int first =
      (in_z.first + box.half_width() + kDepositMargin) * kDepositRows + ring.first_row;
  ring.for_each_plane(charge, [&](int plane, double amount) {
    double* slice = &buffer[plane * plane_size + first];
    for (int k = 0; k <= shape; ++k, slice += kDepositRows) {
      for (int j = 0; j <= shape; ++j) slice[j] += amount * in_z.weights[k] * ring.shape.weights[j];
    }
  });
}

}  // namespace dualwake
