#include "modes/deposit/shape.hpp"

#include "test/unit/catch.hpp"

namespace dualwake {

TEST_CASE("a shape has unit weight, its particle's centre, and a B-spline's width") {
  for (const int order : {1, 2, 3}) {
    for (const double position : {-7.3, -0.5, 0.0, 0.01, 0.5, 2.99}) {
      const ShapeWeights shape(order, position);
      const auto moment = [&](int power) {
        double sum = 0;
        for (int cell = -12; cell < 12; ++cell)
          sum += shape.at(cell) * std::pow(cell + 0.5 - position, power);
        return sum;
      };
      INFO("order " << order << " at " << position);
      CHECK(std::abs(moment(0) - 1) < 1e-14);
      CHECK(std::abs(moment(1)) < 1e-14);
      if (order >= 2) CHECK(std::abs(moment(2) - (order + 1) / 12.0) < 1e-14);
      if (order == 3) CHECK(std::abs(moment(3)) < 1e-14);
    }
  }
}

}  // namespace dualwake
