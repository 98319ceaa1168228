#include "core/deck/frame.hpp"

#include "core/particles/particle_view.hpp"
#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("A frame keeps light on its ray, and gives events back") {
  const Frame frame(7, {-40, 3});
  const Event first = frame.to_lab({1, 2});
  const Event later = frame.to_lab({6, 7});
  CHECK(later.z - later.t == Approx(first.z - first.t));
  CHECK(later.t - first.t == Approx(5 * square(frame.doppler())));
  CHECK(frame.from_lab(first).t == Approx(1));
  CHECK(frame.from_lab(first).z == Approx(2));
  CHECK(frame.z_at_lab_time(first.t, 1) == Approx(2));
  CHECK(frame.z_at_lab_place(first.z, 1) == Approx(2));
}

TEST_CASE("A frame's force across z is the laboratory's, for the same proper time") {
  const Frame frame(3);
  const Vector3 u{0.3, -0.4, 1.5};
  Vector3 e{0.2, 0.7, -0.1};
  Vector3 b{-0.5, 0.3, 0.9};
  const auto force = [&](const Vector3& momentum) {
    return gamma_of(momentum) * e[0] + momentum[1] * b[2] - momentum[2] * b[1];
  };
  const double in_lab = force(u);
  frame.fields_from_lab(e, b);
  CHECK(force(frame.momentum_from_lab(u)) == Approx(in_lab * frame.doppler()));
}

}  // namespace dualwake
