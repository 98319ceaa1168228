#include <boost/math/special_functions/bessel.hpp>
#include <numeric>

#include "modes/fields/stability.hpp"
#include "test/unit/catch.hpp"
#include "test/unit/modes/fixture.hpp"

namespace dualwake {
namespace {

/// The relative error in the frequency of a mode of a conducting cylinder, whose k R is `zero`.
/// `uneven` rows grow fourfold, and have the inertia at the axis.
double cavity_error(int m, bool magnetic, double zero, int rows, bool uneven) {
  const double edge = uneven ? 2 * rows : rows;
  OpenRun<double> run(fmt::format(R"(
      grid = {{z_min = 0, z_max = '1 um', r_max = '{} um', nz = 1, nr = {}, modes = 4, dr_axis = '1 um', r_fine = '{} um'}}
      time = {{steps = 1, courant = 0.2}}
      solver.axis_inertia = '{}'
      boundaries = {{z = 'periodic', r = 'conducting'}})",
                                  edge, rows, rows / 4, uneven ? "on" : "off"));
  const RadialGrid& radial = run.plan.layout.radial();
  Fields<double>& fields = run.state.fields;
  const int harmonic = fields.harmonics.at(kZ, fields.harmonics.cosine(m));
  const double* values = (magnetic ? fields.b_mean : fields.e).rows(harmonic, 0);
  std::vector<double> shape;
  for (int j = 0; j < rows + (magnetic ? 1 : 0); ++j) {
    const double s = j + (magnetic ? 0 : 0.5);
    const double value = boost::math::cyl_bessel_j(m, zero * radial.radius(s) / edge);
    (magnetic ? fields.b : fields.e).rows(harmonic, 0)[j] = value;
    shape.push_back(value * radial.ring_area(s) * (j == rows ? 0.5 : 1));
  }
  run.state.maxwell.start();

  // The projection on the mode goes as cos(omega t); find its third zero.
  double before = 1;
  for (int crossings = 0;;) {
    advance_one_step(run.state);
    const double now = std::inner_product(shape.begin(), shape.end(), values, 0.0);
    if (now * before < 0 && ++crossings == 3) {
      const double omega =
          2.5 * kPi / (0.2 * (static_cast<double>(run.state.step) - now / (now - before)));
      return std::sin(omega * 0.1) / 0.1 * edge / zero - 1;  // without the error of the time step
    }
    before = now;
  }
}

/// The largest E over the first and the last tenth of a run from random fields.
std::pair<double, double> random_field_sizes(int modes, double dr, const std::string& edges,
                                             double share_of_limit, int steps,
                                             int coefficients = 16) {
  const auto deck_with = [&](const std::string& time) {
    return grid_deck(6, 7, dr, modes,
                     fmt::format("time = {{steps = 1{}}}\nsolver.coefficients = {}\n{}", time,
                                 coefficients, edges));
  };
  const double limit = plan_run(deck_of(deck_with("")), 1).dt_limit;
  REQUIRE(mentions(refusal_of([&] {
                     plan_run(deck_of(deck_with(fmt::format(", courant = {}", 1.001 * limit))), 1);
                   }),
                   "stability limit"));

  const Deck deck = deck_of(deck_with(""));
  Plan plan = plan_run(deck, 1);
  plan.dt = share_of_limit * limit;
  plan.layout = Layout(deck.grid, plan.dt, {}, deck.numerics.axis_inertia != AxisInertia::kOff);
  plan.stencils = Stencils(coefficients, plan.dt, Filter::kSmooth);
  OpenRun<float> run(deck, plan);
  std::mt19937_64 random(5);
  run.start_from_random_e(random, 1e-6);
  std::pair<double, double> sizes;
  for (int step = 0; step < steps; ++step) {
    advance_one_step(run.state);
    if ((steps > 1000 && step % 7 != 0) || (step > steps / 10 && step < steps - steps / 10))
      continue;
    double& size = step <= steps / 10 ? sizes.first : sizes.second;
    run.for_each_value(run.state.fields.e,
                       [&](float value) { size = std::max<double>(size, std::abs(value)); });
  }
  return sizes;
}

const std::array<std::string, 6> kEdges{"boundaries = {z = 'periodic', r = 'conducting'}",
                                        "boundaries = {z = 'periodic', r = 'open'}",
                                        "boundaries = {z = 'open', r = 'conducting'}",
                                        "",
                                        "window.speed = 1",
                                        "window.speed = 0.5"};

void check_bounded(int modes, double dr, const std::string& edges, int steps,
                   int coefficients = 16) {
  INFO(modes << " modes, dr " << dr << ", " << edges);
  const auto [early, late] = random_field_sizes(modes, dr, edges, 0.99, steps, coefficients);
  CHECK(late < 1.5 * early);
}

}  // namespace

TEST_CASE("a conducting cylinder rings at the Bessel zeros, to second order", "[slow]") {
  constexpr std::array kDerivativeZeros{3.831705970, 1.841183781, 3.054236928, 4.201188941};
  for (int m = 0; m < 4; ++m) {
    for (const bool magnetic : {false, true}) {
      const double zero =
          magnetic ? kDerivativeZeros[m] : boost::math::cyl_bessel_j_zero(1.0 * m, 1);
      for (const bool uneven : {false, true}) {
        const double coarse = cavity_error(m, magnetic, zero, uneven ? 32 : 16, uneven);
        const double fine = cavity_error(m, magnetic, zero, uneven ? 64 : 32, uneven);
        INFO("m = " << m << (magnetic ? " TE" : " TM") << (uneven ? ", uneven: " : ": ") << coarse
                    << ", " << fine);
        CHECK(std::abs(fine) < 1.5e-3);
        CHECK(std::log2(coarse / fine) == Approx(2).margin(0.2));
      }
    }
  }
}

TEST_CASE("random fields stay bounded at 0.99 of the step limit", "[slow]") {
  for (int modes = 1; modes <= 5; ++modes) {
    check_bounded(modes, 1, kEdges[modes % 2], 10000);
    check_bounded(modes, 10, kEdges[1 - modes % 2], 10000);
  }
  for (std::size_t i = 2; i < kEdges.size(); ++i)
    check_bounded(i == 3 ? 2 : 1, i % 2 == 0 ? 1 : 10, kEdges[i], 10000);
  check_bounded(2, 1, kEdges[1], 10000, 1);
}

TEST_CASE("random fields stay bounded for every combination of modes, cells and boundaries",
          "[.long]") {
  for (int modes = 1; modes <= 5; ++modes) {
    for (const auto& edges : std::span(kEdges).first(4)) {
      for (const double dr : {1, 10}) check_bounded(modes, dr, edges, 10000);
    }
  }
}

TEST_CASE("nothing grows in the radial absorber over 100,000 steps", "[.long]") {
  for (const double dr : {1, 10}) check_bounded(3, dr, kEdges[1], 100000);
}

TEST_CASE("the step limit is sharp", "[slow]") {
  for (const int modes : {1, 2, 5}) {
    const auto [early, late] =
        random_field_sizes(modes, 1, kEdges[0] + "\nsolver.axis_inertia = 'off'", 1.01, 50, 1);
    CHECK(late > 100 * early);
  }
  for (const auto& edges : kEdges) check_bounded(2, 2, edges, 200);
}

}  // namespace dualwake
