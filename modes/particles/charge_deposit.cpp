#include "modes/particles/charge_deposit.hpp"

#include <complex>

#include "modes/particles/shape.hpp"

namespace dualwake {

void deposit_charge(const Vector3& place, double charge, const TileBox& box, int shape,
                    Planes planes, const RowMap& rows, std::vector<double>& buffer) {
  const std::size_t plane_size = box.deposit_size();
  buffer.resize(planes.count() * plane_size);
  const double x = place[0] + 1e-15;  // as in the kernel: a particle on the axis has azimuth 0
  const double r = std::sqrt(x * x + place[1] * place[1]);
  const ShapeWeights in_r(shape, rows.place(r));
  const ShapeWeights in_z(shape, place[2]);
  const int first = (in_z.first + box.half_width() + kDepositMargin) * kDepositRows + in_r.first -
                    box.first_row + kDepositMargin;
  const auto turn =
      std::complex(x / r, place[1] / r) * std::complex(planes.mirror().x, -planes.mirror().y);
  std::complex<double> phase = charge;
  for (int plane = 0; plane < planes.count(); ++plane) {
    if (plane > 0 && planes.mode(plane) > planes.mode(plane - 1)) phase *= turn;
    const double amount = planes.is_sine(plane) ? phase.imag() : phase.real();
    double* slice = &buffer[plane * plane_size + first];
    for (int k = 0; k <= shape; ++k, slice += kDepositRows) {
      for (int j = 0; j <= shape; ++j) slice[j] += amount * in_z.weights[k] * in_r.weights[j];
    }
  }
}

}  // namespace dualwake
